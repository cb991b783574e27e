// What other programs and controllers really send.

#include "support/studio.h"
#include "support/warning_log.h"

namespace weft::test {
namespace {

/// What a tracker sends for one frame: `touches` are session IDs, each at an x of a tenth of its ID.
osc::Bytes tuio_frame(int number, const std::vector<int>& touches) {
  std::vector<osc::Bytes> messages = {message(fmt::format("/tuio/2Dcur alive {}", fmt::join(touches, " ")))};
  for (const int id : touches)
    messages.push_back(message(fmt::format("/tuio/2Dcur set {} {} 0.5 0 0 0", id, id / 10.0)));
  messages.push_back(message(fmt::format("/tuio/2Dcur fseq {}", number)));
  return bundle({}, messages);
}

/// A touch's DOWN is the voter's `mutate`.
constexpr const char* kTouchScene =
    "rate = 8000\n[voter]\nmutate = 0\n[mapping.down]\nsource = '/tuio/touch'\ntarget = "
    "'/voter/mutate'\ntake = 4\nout = [0, 1]";

}  // namespace

TEST_CASE("senders: a bundle whose time counts from elsewhere applies as it was meant, with one notice") {
  constexpr int64_t kDecember2026 = 1'797'724'800;
  const auto tag_at = [](double seconds) { return osc::TimeTag{0}.plus(seconds); };
  const auto replies_at = [](Studio& studio, osc::TimeTag now, osc::TimeTag stamp, int gain) {
    studio.offline.controller.receive(studio.caller,
                                      bundle(stamp, {message(fmt::format("/fern/gain {}", gain))}), {0, now});
    studio.offline.controller.receive(studio.caller, message("/fern/gain"), {0, now});
    return studio.caller->take().text();
  };
  const osc::TimeTag today = osc::TimeTag::from_unix(kDecember2026 * 1'000'000'000);
  Studio studio("[fern]");
  const std::string first = replies_at(studio, today, tag_at(12), -1);
  CHECK(first.starts_with("/notice / a bundle is stamped 12 s"));
  CHECK(first.ends_with("/fern/gain -1"));
  CHECK(replies_at(studio, today, tag_at(13), -2) == "/fern/gain -2");
  CHECK(replies_at(studio, today, tag_at(200 * 86400), -3) == "/fern/gain -3");
  // A minute ahead, counted from 1970, it is scheduled.
  CHECK(replies_at(studio, today, tag_at(kDecember2026 + 60), -4).ends_with("/fern/gain -3"));
  CHECK(studio.status("scheduled") == 1);
  CHECK(replies_at(studio, today, today.plus(7200), -5) ==
        Has{"/error /fern/gain limit the bundle is stamped 7200 s ahead"});

  // Ten seconds before the wrap in 2036, 12 s is 22 s ahead.
  Studio later("[fern]\ngain = -9");
  CHECK(replies_at(later, tag_at(-10), tag_at(12), -1) == "/fern/gain -9");
  CHECK(later.status("scheduled") == 1);
}

TEST_CASE("senders: numbers as text, a bang, and a stick with no height are taken") {
  Studio studio("[fern]\n[voter]\n[scratcher]\n[spray]");
  const auto send_text = [&](const std::string& address, const std::vector<osc::Argument>& words) {
    return studio.deliver(packet(address, std::string(words.size(), 's'), words)).text();
  };
  CHECK(send_text("/fern/density", {"120"}) == "");
  CHECK(studio.value("/fern/density") == 120);
  CHECK(send_text("/server/glide", {"/fern/gain", "0", " -6.5 "}) == "");
  CHECK(studio.value("/fern/gain") == -6.5);
  CHECK(send_text("/fern/play", {"False"}) == "");
  CHECK(studio.value("/fern/play") == 0);
  CHECK(send_text("/fern/density", {"12x"}) == Has{"must be a number, not the text '12x'"});
  CHECK(send_text("/fern/density", {"nan"}) == Has{"must be finite"});

  studio.send("/mapping/add knob /knob /fern/density take 2 when 7 in 0 127 out 0 254");
  CHECK(send_text("/knob", {"7", "120"}) == "");
  CHECK(studio.value("/fern/density") == 240);

  const auto fires = [&](const std::string& line) {
    Studio fresh("[spray]");
    fresh.send("/mapping/add pad /pad /spray/fire");
    fresh.render(0.01);
    const Floats before = fresh.frame("/spray/state/events");
    fresh.send(line);
    fresh.render(0.01);
    return fresh.frame("/spray/state/events") != before;
  };
  CHECK(fires("/spray/fire bang"));
  CHECK(fires("/pad bang"));
  CHECK(!fires("/spray/fire 0"));

  studio.send(
      "/fern/stick/1 0.1 0.2 0.3\n/fern/stick/1 0.75 0.25\n/scratcher/pen 0 0 0.5\n/scratcher/pen 1 1");
  CHECK(studio.ask("/fern/stick/1") == "/fern/stick/1 0.75 0.25 0.3");
  CHECK(studio.ask("/scratcher/pen") == "/scratcher/pen 1 1 0.5");
  studio.send("/mapping/add pad /xy /fern/stick/1 take 1 2 3");
  CHECK(studio.ask("/xy 0.5 1") == Has{"/notice /xy the mapping 'pad' takes argument 3, but there are 2"});
  CHECK(studio.ask("/xy 0.25 1") == "");
  CHECK(studio.ask("/fern/stick/1") == "/fern/stick/1 0.25 1 0.3");
  CHECK(studio.ask("/fern/pitch 2") == Has{"it takes LO HI, but got 1"});
}

TEST_CASE("senders: what is clamped is said once, to the sender and in the log") {
  Studio studio("[fern]\n[mapping.knob]\nsource = '/knob'\ntarget = '/fern/width'");
  WarningLog log;
  CHECK(studio.ask("/fern/gain 100") ==
        "/notice /fern/gain the value is 100, outside -120 to 24, so it is clamped to 24");
  CHECK(log.take() ==
        "/fern/gain from a test: the value is 100, outside -120 to 24, so it is clamped to 24\n");
  CHECK(studio.ask("/fern/gain 101") == "");
  CHECK(log.take() == "");
  CHECK(studio.ask("/fern/gain 100", std::make_shared<Caller>()) == Has{"clamped"});
  CHECK(studio.ask("/server/glide /fern/width -1 5") == Has{"SECONDS is -1"});
  CHECK(studio.ask("/server/subscribe /fern/state/level 5000") == Has{"HZ is 5000"});
  CHECK(studio.ask("/knob 1.1") == "");
  CHECK(studio.ask("/knob 64") == "/notice /knob the mapping 'knob' clamps 64 to its `in` of 0 to 1");
  // Nothing is clamped in a packet that is refused.
  CHECK(studio.deliver(bundle({}, {message("/fern/azimuth 9999"), message("/fern/nothing 1")}))
            .at_address("/notice")
            .empty());
}

TEST_CASE("senders: a message to a type that has no instrument says how to make one") {
  Studio studio("[leaf]\ntype = 'fern'");
  CHECK(studio.ask("/spray/fire") ==
        "/error /spray/fire unknown there is no instrument called 'spray'; make one with /server/new spray "
        "spray");
  CHECK(studio.ask("/fern/gain 0") == Has{"/server/new fern fern, or use /leaf"});
}

TEST_CASE("senders: a TUIO finger that is held still stays down until the timeout, which can be set") {
  for (const auto& [option, seconds] : {std::pair{"", 30.0}, {"tuio_timeout = 3\n", 3.0}}) {
    Studio studio(option + std::string(kTouchScene));
    studio.deliver(tuio_frame(1, {4}));
    studio.render(seconds - 0.2);
    CHECK(studio.value("/voter/mutate") == 1);
    studio.render(0.4);
    CHECK(studio.caller->take().text() == Has{"a touch is lifted, as its tracker has gone silent"});
    CHECK(studio.value("/voter/mutate") == 0);
  }
}

TEST_CASE("senders: a late TUIO frame is dropped, but not a repeat or a tracker that starts again") {
  Studio studio(kTouchScene);
  const auto down_after = [&](int number, const std::vector<int>& touches) {
    studio.deliver(tuio_frame(number, touches));
    return studio.value("/voter/mutate") == 1;
  };
  CHECK(down_after(10, {4}));
  CHECK(!down_after(12, {}));
  CHECK(studio.deliver(tuio_frame(11, {4})).text() == Has{"the late ones are dropped"});
  CHECK(studio.value("/voter/mutate") == 0);
  CHECK(down_after(12, {5}));  // a frame may come in several bundles
  CHECK(!down_after(-1, {}));
  CHECK(!down_after(500, {}));
  CHECK(down_after(3, {1}));
  studio.render(1.1);
  CHECK(!down_after(1, {}));
}

TEST_CASE("senders: a mapping file waits for its instrument, with a warning") {
  WarningLog log;
  Studio studio(fmt::format("mappings = '{}'", source_path("config/mappings/drum.toml").string()));
  CHECK(log.take() == Has{"waits, as there is no instrument called 'fern'"});
  CHECK(studio.ask("/drum/1 0 0 0") == "");
  studio.send("/server/new fern fern\n/drum/1 127 0 127");
  CHECK(studio.ask("/fern/stick/1") == "/fern/stick/1 1 0 1");
  CHECK(studio.ask("/fern/gesture") == "/fern/gesture spring");  // from the file's `send`

  CHECK(studio.ask("/mapping/add a /ana/state/level /frn/gain") ==
        Has{"/notice /mapping/add the mapping 'a' waits"});
  CHECK(studio.ask("/mapping/add b lfo /fern/gian") == Has{"/error /mapping/add unknown"});
  CHECK(studio.ask("/mapping/add c lfo /ana/gian") == Has{"/error /mapping/add unknown"});
}

TEST_CASE("senders: a fader's curve has -6 dB in the middle, and learn uses it for a gain") {
  Studio studio("[fern]");
  const auto gain_at = [&](const char* address, double position) {
    studio.send(fmt::format("{} {}", address, position));
    return studio.value("/fern/gain");
  };
  studio.send(
      "/mapping/add plain /plain /fern/gain\n/mapping/add fader /fader /fern/gain curve fader\n"
      "/mapping/add upturned /upturned /fern/gain curve fader out 0 -60");
  CHECK(gain_at("/plain", 0.5) == -48);
  CHECK(gain_at("/fader", 1) == 6);
  CHECK(gain_at("/fader", 0.5) == Near{-6, 0.1});
  CHECK(gain_at("/fader", 0) == -120);
  CHECK(gain_at("/upturned", 0.5) == Near{-12, 0.1});
  CHECK(gain_at("/upturned", 1) == -60);

  const auto learn = [&](const std::string& request, const char* control) {
    studio.send(fmt::format("/mapping/learn {0}\n{1} 0\n{1} 1", request, control));
    studio.render(2.1);
    return studio.caller->take().text();
  };
  CHECK(learn("a /fern/gain", "/a") == "/mapping/learned a /a /fern/gain take 1 in 0 1 curve fader");
  CHECK(gain_at("/a", 0.5) == Near{-6, 0.1});
  CHECK(learn("b /fern/gain out -20 0", "/b").ends_with("out -20 0"));
  CHECK(learn("c /fern/width", "/c").ends_with("in 0 1"));
}

TEST_CASE("senders: an LFO or a stream whose write fails is reported once") {
  Studio studio("[fern]\n[voter]\n[washi]");
  const auto other = std::make_shared<Caller>("10.0.0.2");
  studio.send(
      "/mapping/add sway lfo /fern/azimuth rate 5\n"
      "/mapping/add pass /voter/state/level /washi/hand with nobody in 0 0.001");
  studio.ask("/server/claim /fern/azimuth", other);
  WarningLog log;
  studio.render(0.5);
  const Replies replies = studio.caller->take();
  CHECK(replies.size() == 2);
  const std::string logged = log.take();
  CHECK(std::ranges::count(logged, '\n') == 2);
  for (const std::string& text : {replies.text(), logged}) {
    CHECK(text == Has{"the mapping 'sway' cannot write it: "});
    CHECK(text == Has{"the mapping 'pass' cannot write it: there is no instrument 'nobody'"});
  }
}

}  // namespace weft::test
