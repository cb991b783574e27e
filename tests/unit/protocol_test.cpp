#include <rapidcheck.h>

#include <regex>

#include "protocol/chunks.h"
#include "protocol/error.h"
#include "protocol/framing.h"
#include "protocol/packet.h"
#include "protocol/pattern.h"
#include "protocol/score.h"
#include "support/checks.h"
#include "support/packets.h"

namespace weft::test {

TEST_CASE("protocol: every number type decodes and array brackets are dropped") {
  const auto decoded = [](const osc::Bytes& bytes) { return line_of(osc::decode_message(bytes)); };
  CHECK(decoded(packet("/a", "ifhdTFsS", {-3.0, 0.5, 7.0, 2.25, "text", "symbol"})) ==
        "/a -3 0.5 7 2.25 1 0 text symbol");
  CHECK(decoded(packet("/a", "[f[i]]f", {1.0, 2.0, 3.0})) == "/a 1 2 3");
  CHECK(decoded(packet("/a", "bNri", {1.0, 9.0})) == "/a ? ? ? 9");
  CHECK(decoded({'/', 'a', 0, 0}) == "/a");
}

TEST_CASE("protocol: a message cut anywhere in its arguments is refused") {
  const osc::Bytes whole = packet("/abc", "sbdi", {"hello", 1.0, 2.0});
  for (size_t size = 9; size < whole.size(); ++size) {
    const osc::Bytes cut(whole.begin(), whole.begin() + static_cast<ptrdiff_t>(size));
    CHECK(complaint([&] { osc::decode_packet(cut); }) == Has{"cut off"});
  }
}

TEST_CASE("protocol: a damaged packet decodes or is refused and never crashes") {
  const osc::Bytes sound =
      bundle({}, {packet("/a", "sbfh", {"x", 1.0, 2.0}), bundle({99}, {message("/b 1 two")})});
  int refused = 0;
  CHECK(rc::check([&](const std::vector<std::pair<uint8_t, uint8_t>>& damage) {
    for (const auto& [place, value] : damage) {
      osc::Bytes bytes = sound;
      bytes[place % bytes.size()] = value;
      try {
        RC_ASSERT(osc::decode_packet(bytes).size() <= size_t{2});
      } catch (const osc::FormatError&) {
        ++refused;
      }
    }
  }));
  CHECK(refused > 100);
}

TEST_CASE("protocol: nested bundles inherit their time and have a depth limit") {
  const osc::TimeTag early = osc::TimeTag{}.plus(10);
  const osc::TimeTag late = early.plus(1);
  const auto moments = osc::decode_packet(
      bundle(early, {bundle(late, {message("/c")}), message("/a"), bundle({}, {message("/b")})}));
  REQUIRE(moments.size() == 2);
  CHECK(moments[0].time == early);
  CHECK(moments[0].messages == std::vector<osc::Message>{{"/a", {}}, {"/b", {}}});
  CHECK(moments[1].time == late);

  osc::Bytes nested = message("/a");
  for (int depth = 0; depth < 16; ++depth) nested = bundle({}, {nested});
  CHECK(osc::decode_packet(nested).size() == 1);
  CHECK(complaint([&] { osc::decode_packet(bundle({}, {nested})); }) == Has{"more than 16 deep"});
}

TEST_CASE("protocol: timetags count from 1900 and compare across the wrap of 2036") {
  CHECK(osc::TimeTag::from_unix(500'000'000).ticks == (uint64_t{2208988800} << 32) + (uint64_t{1} << 31));
  const osc::TimeTag before = osc::TimeTag::from_unix(2'085'978'495'000'000'000);
  CHECK(before.plus(3).ticks < before.ticks);
  CHECK(before.plus(3).seconds_since(before) == 3);
}

TEST_CASE("protocol: both framings survive any split of the stream") {
  CHECK(rc::check([](std::vector<osc::Bytes> packets, bool slip) {
    for (osc::Bytes& bytes : packets) bytes.insert(bytes.end(), {0xC0, 0xDB});
    osc::Bytes stream;
    for (const osc::Bytes& bytes : packets)
      append_framed(stream, bytes, slip ? osc::Framing::kSlip : osc::Framing::kLengthPrefix);
    const size_t piece = *rc::gen::inRange<size_t>(1, 50);
    osc::Deframer deframer;
    std::vector<osc::Bytes> received;
    for (size_t i = 0; i < stream.size(); i += piece) {
      deframer.feed(std::span(stream).subspan(i, std::min(piece, stream.size() - i)),
                    [&](osc::ByteView bytes) { received.emplace_back(bytes.begin(), bytes.end()); });
    }
    RC_ASSERT(received == packets);
  }));
}

TEST_CASE("protocol: patterns agree with regular expressions") {
  const std::vector<std::pair<std::string, std::string>> tokens = {
      {"a", "a"},        {"b", "b"},        {"/a", "/a"},           {"*", "[^/]*"},        {"?", "[^/]"},
      {"[a-b]", "[ab]"}, {"[!a]", "[^a/]"}, {"{a,ab,}", "(a|ab|)"}, {"//b", "(/[^/]*)*/b"}};
  int matches = 0;
  CHECK(rc::check([&] {
    std::string pattern = "/*";
    std::string expression = "/[^/]*";
    for (int count = *rc::gen::inRange(0, 6); count > 0; --count) {
      const auto token = *rc::gen::elementOf(tokens);
      pattern += token.first;
      expression += token.second;
    }
    for (const char* address : {"/a", "/ab", "/c/a", "/a/b", "/ab/ab", "/b/c/ba", "/a/a/a", "/cab"}) {
      const bool matched = osc::Pattern(pattern).matches(address);
      RC_ASSERT(matched == std::regex_match(address, std::regex(expression)));
      matches += static_cast<int>(matched);
    }
  }));
  CHECK(matches > 100);
  CHECK(osc::Pattern("//gain").matches("/fern/gain"));
}

TEST_CASE("protocol: a pattern that would take a backtracking matcher years is answered") {
  std::string pattern = "/";
  for (int i = 0; i < 100; ++i) pattern += "{,a}*";
  CHECK_FALSE(osc::Pattern(pattern + "b").matches("/" + std::string(100, 'a')));
  CHECK(complaint([] { return osc::Pattern("/a[b"); }) == Has{"'[' with no ']'"});
}

TEST_CASE("protocol: chunks fit a datagram and end on whole records") {
  Floats values(5000);
  std::iota(values.begin(), values.end(), 0.0F);
  Replies chunks;
  osc::write_chunks("/swarm/state/particles", (1 << 24) + 7, values, 5, [&](osc::ByteView bytes) {
    CHECK(bytes.size() <= 1400);
    chunks.push_back(osc::decode_message(bytes));
    CHECK((chunks.back().arguments.size() - 3) % 5 == 0);
  });
  CHECK(line_of(chunks[0]).starts_with("/swarm/state/particles 7 0 5000 0 1 2"));
  CHECK(chunks.frames("/swarm/state/particles") == std::vector<Floats>{values});
  chunks.erase(chunks.begin() + 3);
  CHECK(chunks.frames("/swarm/state/particles").empty());
}

TEST_CASE("protocol: a text score is sorted and its faults name the line") {
  const osc::Score score =
      osc::parse_text_score("# title\n2 /b \"a # \\\"b\\\"\" -1e1 # why\n\n0.5\t/a word\n");
  REQUIRE(score.size() == 2);
  CHECK(score[0].seconds == 0.5);
  CHECK(score[0].location == "line 4");
  CHECK(score[1].messages[0] == osc::Message{"/b", {"a # \"b\"", -10.0}});
  CHECK(complaint([] { osc::parse_text_score("0 /a\n1,5 /b"); }) ==
        Has{"line 2: a line starts with its time"});
  CHECK(complaint([] { osc::parse_text_score("-1 /a"); }) == Has{"0 or more"});
  CHECK(complaint([] { osc::parse_text_score("1 /a \"b"); }) == Has{"closing quote"});
}

}  // namespace weft::test
