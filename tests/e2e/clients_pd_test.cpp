#include <csignal>
#include <regex>

#include "e2e/clients.h"
#include "support/socket.h"

namespace weft::test {
namespace {

/// Prints the three outlets of a [weft], a parameter, and the size of each frame of a stream.
std::string printing_patch(int port, const std::string& key = "") {
  return fmt::format(R"(#N canvas 0 0 400 400 12;
#X obj 0 0 weft ana 127.0.0.1 {} {};
#X obj 0 0 route /fern/state/points;
#X obj 0 0 print reply;
#X obj 0 0 print refusal;
#X obj 0 0 print status;
#X obj 0 0 weft.param ana /fern/density;
#X obj 0 0 print density;
#X obj 0 0 weft.stream ana /fern/state/points 20;
#X obj 0 0 list length;
#X obj 0 0 change;
#X obj 0 0 print points;
#X connect 0 0 1 0;
#X connect 1 1 2 0;
#X connect 0 1 3 0;
#X connect 0 2 4 0;
#X connect 5 0 6 0;
#X connect 7 0 8 0;
#X connect 8 0 9 0;
#X connect 9 0 10 0;
)",
                     port, key);
}

/// A subpatch that prints whatever is sent to `name`, under that name.
std::string printer_of(const std::string& name) {
  return fmt::format(
      "#N canvas 0 0 99 99 printer 0;\n#X obj 0 0 r {0};\n#X obj 0 0 print {0};\n#X connect 0 0 1 0;\n"
      "#X restore 0 0 pd printer;\n",
      name);
}

struct PdSlider {
  /// What it sends to and receives from.
  std::string name;
  std::string address;
  int low;
  int high;
};

/// Only those that send and receive under one name, and have a label such as `fern gain (dB)`.
std::vector<PdSlider> labelled_sliders(const std::string& patch) {
  const std::regex slider(R"(hsl \d+ \d+ (\S+) (\S+) [01] 0 (test-(\w+)-(\w+)) \3 \4\\ \w+\\ \(\S+\) )");
  std::vector<PdSlider> sliders;
  for (std::sregex_iterator match(patch.begin(), patch.end(), slider), end; match != end; ++match) {
    sliders.push_back({match->str(3), fmt::format("/{}/{}", match->str(4), match->str(5)),
                       std::stoi(match->str(1)), std::stoi(match->str(2))});
  }
  return sliders;
}

}  // namespace

TEST_CASE("clients: Pd prints errors and notices as plain text, and still outputs them") {
  const Server server;
  Pd pd(printing_patch(server.port));
  pd.await_line("status: 1");
  pd.tell({"ana-to-weft /fern/dencity 1", "ana-to-weft /fern/sample ../größe.wav",
           "ana-to-weft /voter/size 1024 1024", "ana-to-weft /voter/rate 2000", "ana-to-weft /server/ping",
           "ana-to-weft /server/ping 7", "ana-to-weft /server/ping mine"});
  pd.await_line(
      "weft: /fern/dencity: there is no address '/fern/dencity'; the nearest is /fern/density (unknown)");
  pd.await_line(
      "weft: /fern/sample: '../größe.wav': a file name from the network may not contain '..' (denied)");
  pd.await_line("refusal: /fern/dencity unknown there");
  for (const char* pong : {"reply: /pong 7", "reply: /pong mine"}) pd.await_line(pong);
  CHECK(pd.output() == Has{"reply: /pong\n"});

  // The patch's own [print] shows the notice's text as Pd escapes it.
  pd.await_line("reply: /notice /voter");
  const std::string output =
      std::regex_replace(pd.output(), std::regex("reply: /notice (\\S+) "), "escaped $1: ");
  const std::string escaped(split_lines(output.substr(output.find("escaped ") + 8)).at(0));
  CHECK(escaped == Has{"\\ "});
  CHECK(output == Has{"weft: " + std::regex_replace(escaped, std::regex("\\\\"), "") + "\n"});
}

TEST_CASE("clients: Pd says when the server has gone or denies it, and resumes after a restart") {
  Folder folder;
  const Server other(key_arguments(folder));
  Pd stranger(printing_patch(other.port, "a-wrong-secret"));
  std::optional<Server> first(std::in_place, key_arguments(folder));
  const int port = first->port;
  Pd pd(printing_patch(port, "a-long-secret"));
  pd.await_line("status: 1");
  first.reset();
  pd.await_line("status: 0", 2);  // the first came on loading
  pd.await_line("weft: no answer from the server.");

  Words arguments = key_arguments(folder);
  arguments.insert(arguments.end(), {"--device", "null", "--port", std::to_string(port), "--http-port", "0"});
  Process second(program("weftd", arguments));
  REQUIRE_MESSAGE(second.await_output("Try: "), second.output());
  pd.await_line("status: 1", 2);
  pd.await_line("weft: connected");
  Socket client(port);
  client.ask("/server/hello bo 0 a-long-secret");
  CHECK(client.ask("/server/clients") == Has{"/server/clients ana "});
  client.ask("/fern/density 33");
  client.ask("/fern/points 111");
  pd.await_line("density: 33");
  pd.await_line("points: 222");
  CHECK(count_lines(pd.output(), "reply: /pong") == 0);
  CHECK(second.stop(SIGTERM) == 0);

  stranger.await_line("weft: the server denied access. Give the right key");
  stranger.await_line("refusal: / denied", 2);
  CHECK(count_lines(stranger.output(), "weft: the server denied") == 1);
  CHECK(count_lines(stranger.output(), "weft: /") == 0);
  CHECK(count_lines(stranger.output(), "status: 1") == 0);
}

TEST_CASE("clients: Pd does not blame the key when a restarted server denies it until the next hello") {
  Pd pd(R"(#N canvas 0 0 400 400 12;
#X obj 0 0 r server;
#X obj 0 0 weft-parts/watchdog;
#X obj 0 0 print status;
#X connect 0 0 1 0;
#X connect 1 3 2 0;
)");
  pd.tell({"server /welcome ana", "server /error / denied key", "server /error / denied key",
           "server /welcome ana"});
  pd.await_line("status: 1", 2);
  CHECK(pd.output() == Has{"status: 1\nstatus: 0\nstatus: 1\n"});
  CHECK(count_lines(pd.output(), "weft: the server denied") == 0);
}

TEST_CASE("clients: Pd says what to do about a stream that is too big") {
  const Server server;
  // Whether a real socket overflows depends on the machine's speed. So the patch passes the server's messages
  // on to the stream, less the chunks from value 1,000 on, as a full socket would.
  Pd pd(fmt::format(R"(#N canvas 0 0 400 400 12;
#X obj 0 0 weft ana 127.0.0.1 {};
#X obj 0 0 r bo-to-weft;
#X obj 0 0 s ana-to-weft;
#X obj 0 0 r ana-from-weft;
#X obj 0 0 route /fern/state/points;
#X obj 0 0 t l l;
#X obj 0 0 list split 2;
#X obj 0 0 unpack f f;
#X obj 0 0 < 1000;
#X obj 0 0 spigot;
#X obj 0 0 list prepend /fern/state/points;
#X obj 0 0 list trim;
#X obj 0 0 s bo-from-weft;
#X obj 0 0 weft.stream bo /fern/state/points 20;
#X obj 0 0 list length;
#X obj 0 0 change;
#X obj 0 0 print points;
#X connect 1 0 2 0;
#X connect 3 0 4 0;
#X connect 4 0 5 0;
#X connect 4 1 12 0;
#X connect 5 1 6 0;
#X connect 6 0 7 0;
#X connect 7 1 8 0;
#X connect 8 0 9 1;
#X connect 5 0 9 0;
#X connect 9 0 10 0;
#X connect 10 0 11 0;
#X connect 11 0 12 0;
#X connect 13 0 14 0;
#X connect 14 0 15 0;
#X connect 15 0 16 0;
)",
                    server.port));
  Socket client(server.port);
  client.ask("/fern/points 100");
  pd.await_line("points: 200");
  client.ask("/fern/points 1000");
  pd.await_line(
      "weft.stream: /fern/state/points: its frames are too big for Pd, which loses part of each. Make them "
      "smaller (fewer points, cells or particles), or lower the RATE.");
  client.ask("/fern/points 111");
  pd.await_line("points: 222");
}

TEST_CASE("clients: Pd never joins chunks of different frames, and complains of lost ones once") {
  Pd pd(R"(#N canvas 0 0 400 400 12;
#X obj 0 0 weft.stream ana /x;
#X obj 0 0 print frame;
#X obj 0 0 print step;
#X connect 0 0 1 0;
#X connect 0 1 2 0;
)");
  // A frame has four values, in two chunks.
  const auto send_half = [&](int frame, int offset) {
    pd.tell({fmt::format("ana-from-weft /x {0} {1} 4 {0}{1} {0}{2}", frame, offset, offset + 1)});
  };
  const auto send_whole = [&](int frame) {
    send_half(frame, 0);
    send_half(frame, 2);
    pd.await_line(fmt::format("frame: {0}0 {0}1 {0}2 {0}3", frame));
  };
  send_half(1, 0);
  send_half(2, 2);
  send_whole(3);
  CHECK(pd.output() == "step: 3\nframe: 30 31 32 33\n");

  for (int frame = 4; frame < 10; ++frame) send_half(frame, 2);
  send_whole(10);
  CHECK(count_lines(pd.output(), "weft.stream: /x: ") == 1);
  for (int frame = 11; frame < 17; ++frame) send_half(frame, 0);
  send_whole(17);
  CHECK(count_lines(pd.output(), "weft.stream: /x: ") == 1);
  CHECK(count_lines(pd.output(), "frame: ") == 3);
}

TEST_CASE("clients: in Pd's example and help patches the light comes on, and sliders follow and lead") {
  const Server server;
  Socket client(server.port);
  for (const auto& [file, count] : {std::pair("example", 4U), std::pair("weft-help", 2U),
                                    std::pair("weft.param-help", 2U), std::pair("weft.stream-help", 1U)}) {
    const std::string path = fmt::format("clients/pd/{}.pd", file);
    CAPTURE(path);
    // The patches name no port, so that they find the usual one. The light and sliders get names that the
    // test can use.
    std::string text = contents(source_path(path));
    const std::regex weft(R"((#X obj \d+ \d+ weft (\S+));)");
    std::smatch found;
    REQUIRE(std::regex_search(text, found, weft));
    const std::string name = found[2];
    text = std::regex_replace(text, weft, fmt::format("$1 127.0.0.1 {};", server.port));
    text = std::regex_replace(text, std::regex(R"(\\\$0-)"), "test-");
    text = std::regex_replace(text, std::regex("empty empty connected"), "test-light empty connected");
    const std::vector<PdSlider> sliders = labelled_sliders(text);
    CHECK(sliders.size() == count);
    text += printer_of("test-light") + printer_of(name + "-to-weft");
    for (const PdSlider& slider : sliders) text += printer_of(slider.name);

    Pd pd(text);
    pd.await_line("test-light: 1");
    CHECK(client.ask("/server/clients") == Has{"/server/clients " + name + " "});
    for (const PdSlider& slider : sliders) {
      const int middle = (slider.low + slider.high) / 2;
      client.ask(fmt::format("{} {}", slider.address, middle));
      pd.await_line(fmt::format("{}: set {}", slider.name, middle));
      for (const int end : {slider.high, slider.low}) {
        pd.tell({fmt::format("{} float {}", slider.name, end)});
        const std::string wanted = fmt::format("{} {}", slider.address, end);
        REQUIRE(eventually([&] { return trim(client.ask(slider.address)) == wanted; }));
      }
      // Only the two moves were sent, and nothing that came from the server.
      pd.await_line(fmt::format("{}-to-weft: list {} {}", name, slider.address, slider.low));
      CHECK(count_lines(pd.output(), fmt::format("{}-to-weft: list {}", name, slider.address)) == 2);
    }
    for (const char* complaint : {"error", "failed", "couldn't"})
      CHECK_MESSAGE(pd.output().find(complaint) == std::string::npos, pd.output());
  }
  CHECK(client.status("refused") == 0);
}

}  // namespace weft::test
