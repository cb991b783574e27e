#include "control/admission/access_control.h"
#include "support/studio.h"

namespace weft::test {
namespace {

/// Ana holds the fern. `caller` is somebody else.
struct Ensemble : Studio {
  Ensemble() : Studio("rate = 8000\n[fern]\n[voter]") {
    ask("/server/hello ana", ana);
    CHECK(ask("/server/claim /fern", ana) == "");
  }
  CallerPtr ana = std::make_shared<Caller>();
};

}  // namespace

TEST_CASE("claims: every way of writing is closed to others and open to the holder") {
  Ensemble band;
  band.ask("/preset/save calm", band.ana);
  CHECK(band.ask("/fern/gain -9", band.ana) == "");
  const std::string before = band.ask("/fern//*");
  for (const char* line :
       {"/fern/gain -1", "/fern/reset", "/fern/sample sine", "/fern/map/2/a 0", "/*/gain -1", "//density 3",
        "/server/glide /fern/gain 1 0", "/server/free fern", "/server/free *", "/server/claim /fern/gain",
        "/server/claim //gain", "/mapping/add m /a /fern/gain", "/mapping/learn m /fern/gain",
        "/preset/load calm", "/preset/morph calm calm 0.5"}) {
    CHECK(band.ask(line) == Has{"claimed by 'ana' on 10.0.0.1"});
    CHECK(band.ask("/fern//*") == before);
  }
  CHECK(band.ask("/server/claims") == "/server/claims /fern//* ana 10.0.0.1\n/done /server/claims");
  CHECK(band.ask("/server/clients") == Has{"/server/clients ana"});
  CHECK(band.ask("/server/free fern", band.ana) == "");
}

TEST_CASE("claims: a pattern goes on to the rest and a bundle is refused whole") {
  Ensemble band;
  CHECK(band.deliver(message("/*/gain -20")).size() == 1);
  CHECK(band.ask("/*/gain") == "/out/gain -20\n/fern/gain -3\n/voter/gain -20");
  CHECK(band.deliver(bundle({}, {message("/voter/gain -1"), message("/fern/gain -1")})).text() ==
        Has{"/error /fern/gain claimed"});
  CHECK(band.ask("/voter/gain") == "/voter/gain -20");
}

TEST_CASE("claims: one stops what others had begun and what their writes imply") {
  Ensemble band;
  band.send(
      "/server/glide /voter/gain 2 -46\n/mapping/add wave lfo /voter/azimuth rate 1\n/mapping/add knob /knob "
      "/voter/detune");
  band.post(bundle(band.now().wall.plus(1.5), {message("/voter/stretch 2")}));
  band.post(bundle(band.now().wall.plus(1.5), {message("/server/free voter")}));
  band.render(1);
  band.ask("/server/claim /voter/{gain,azimuth,stretch,detune,fundamental}", band.ana);
  band.render(0.1);
  CHECK(band.caller->take().text() == Has{"the mapping 'wave' cannot write it"});
  const std::string held = band.ask("/voter/{gain,azimuth,stretch,detune,fundamental}");
  CHECK(std::stod(held.substr(12)) == Near{-26, 0.5});
  band.render(1.2);
  CHECK(band.caller->take().at_address("/error").size() == 2);
  CHECK(band.ask("/knob 1") == Has{"claimed"});
  CHECK(band.ask("/voter/note 440") == Has{"/error /voter/fundamental claimed"});
  CHECK(band.ask("/mapping/remove wave") == Has{"claimed"});
  CHECK(band.ask("/voter/{gain,azimuth,stretch,detune,fundamental}") == held);
}

TEST_CASE("claims: the holder's own mappings work from any controller and panic overrides") {
  Ensemble band;
  band.ask("/mapping/add knob /knob /fern/density out 0 100", band.ana);
  band.send("/knob 0.25\n/server/panic");
  CHECK(band.ask("/fern/{play,density}") == "/fern/play 0\n/fern/density 25");
}

TEST_CASE("claims: they come back to the same name on the same host") {
  Ensemble band;
  const auto impostor = std::make_shared<Caller>("10.0.0.2");
  band.ask("/server/hello ana", impostor);
  CHECK(band.ask("/fern/gain -1", impostor) == Has{"claimed"});

  const auto restarted = std::make_shared<Caller>();
  CHECK(band.deliver(bundle({}, {message("/server/hello ana"), message("/server/claim /fern"),
                                 message("/fern/gain -2")}),
                     restarted)
            .size() == 1);
  CHECK(band.ask("/fern/gain") == "/fern/gain -2");
  CHECK(band.ask("/fern/gain -1", band.ana) == Has{"claimed"});
  band.render(40);
  band.ask("/server/ping", restarted);
  band.render(40);  // the old client's lease ends, and takes nothing with it
  CHECK(band.ask("/fern/gain -1") == Has{"claimed"});
  band.render(21);
  CHECK(band.ask("/fern/gain -1") == "");
}

TEST_CASE("claims: release and bye end them") {
  Ensemble band;
  CHECK(band.ask("/server/release /fern/gain", band.ana) == Has{"lies within your claim /fern//*"});
  band.send("/server/release /fern");
  CHECK(band.ask("/fern/gain -1") == Has{"claimed"});
  band.ask("/server/release /fern", band.ana);
  band.send("/fern/gain -1\n/server/claim /*/gain");
  band.ask("/server/new string later", band.ana);
  CHECK(band.ask("/later/gain -1", band.ana) == Has{"claimed by a client on"});
  band.send("/server/bye");
  CHECK(band.ask("/later/gain -1", band.ana) == "");
}

TEST_CASE("claims: a thousand clients that come and vanish leave room for the next") {
  Ensemble band;
  band.render(3);
  band.ask("/server/subscribe /out/gain", band.ana);
  for (int i = 0; i < 1000; ++i) {
    const auto visitor = std::make_shared<Caller>();
    const Replies replies = band.deliver(bundle({}, {message(fmt::format("/server/hello v{}", i)),
                                                     message("/server/subscribe /voter/state/histogram")}),
                                         visitor);
    CHECK(replies.text() == fmt::format("/welcome v{} " WEFT_VERSION, i));
    if (i % 100 == 0) band.render(0.008);
  }
  CHECK(band.ask("/out/gain -5") == "");
  CHECK(band.ana->take().text() == "/out/gain -5");
  CHECK(band.ask("/fern/gain -5") == Has{"claimed"});
}

TEST_CASE("access: subnets hold their hosts") {
  CHECK(Subnet("192.168.1.128/25").contains("192.168.1.200"));
  CHECK_FALSE(Subnet("192.168.1.128/25").contains("192.168.1.100"));
  CHECK(Subnet("10.0.0.7").contains("::ffff:10.0.0.7"));
  CHECK(Subnet("fe80::/10").contains("fe80::1%eth0"));
  CHECK_FALSE(Subnet("0.0.0.0/0").contains("2001:db8::1"));
  for (const char* bad : {"10.0.0.0/33", "10.0.0/8", "studio", "10.0.0.0/"})
    CHECK(complaint([&] { return Subnet(bad); }) == Has{"neither an address"});
}

TEST_CASE("access: guessing the key is rate-limited for each host") {
  AccessControl gate({"open sesame", {}});
  const Caller guesser("10.0.0.9");
  const osc::Bytes right = message("/server/hello ana 0 \"open sesame\"");
  for (int i = 0; i < 20; ++i)
    CHECK_FALSE(gate.accepts_key(guesser, message("/server/hello ana 0 \"open sesameopen sesame\""), 0));
  CHECK_FALSE(gate.accepts_key(guesser, right, 0));
  CHECK(gate.accepts_key(Caller(), right, 0));
  CHECK(gate.accepts_key(guesser, right, 1));
}

}  // namespace weft::test
