#include <csignal>

#include "support/checks.h"
#include "support/process.h"
#include "support/socket.h"
#include "support/sound_systems.h"

namespace weft::test {

/// An ALSA configuration that reaches no sound card.
constexpr const char* kNoCard = "pcm.default { type hw; card absent }\n";

TEST_CASE("daemon: it says where it listens and the command that it suggests works") {
  const Server server;
  CHECK(server.output() == Has{fmt::format("127.0.0.1:{}", server.port)});
  CHECK(server.output() == Has{"Device: null, 48000 Hz"});
  const std::string suggestion = server.output().substr(server.output().find("Try: ") + 5);
  CHECK(run({"sh", "-c", suggestion}).status == 0);
  CHECK(server.control({"get", "/fern/shape"}).output == "/fern/shape spiral\n");
}

TEST_CASE("daemon: SIGINT and SIGTERM fade out and exit 0") {
  for (const int signal : {SIGINT, SIGTERM}) {
    Folder folder;
    Server server({folder.write("tone.toml", "[voter]\ncolours = 1"), "--record", folder / "out.wav"});
    Socket(server.port).await_playing(0.2);
    CHECK(server.stop(signal) == 0);
    const Signal out = read_sound(folder / "out.wav")[0];
    CHECK(peak(out) > 0.3);
    CHECK(out.back() == 0);
    CHECK(roughness(out) < 0.002);
  }
}

TEST_CASE("daemon: what keeps it from starting is named") {
  const Server server;
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"--port", std::to_string(server.port), "--device", "null"}, "choose another --port"},

      {{"--port", "0", "--listen", "0.0.0.0", "--device", "no such card"}, "--open"},
      {{"absent.toml"}, "cannot read absent.toml"},
      {{"--media", "absent"}, "there is no media folder absent"},
      {{"--block", "0"}, "'0' is not a number from 1 to 8192"}};
  for (const auto& [arguments, cause] : cases) {
    const Outcome outcome = run(program("weftd", arguments));
    CHECK(outcome.status == 1);
    CHECK(outcome.output == Has{cause});
  }
}

TEST_CASE("daemon: on JACK it plays a real texture and a real bell that are loaded over OSC") {
  const auto media = real_media();
  if (!media) return;
  const Jack jack;
  CHECK(run(program("weftd", {"devices"}), jack.environment()).output == Has{"JACK:system"});
  Folder folder;
  const std::string scene =
      folder.write("two.toml", "[swarm]\nplay = false\n[fern]\nplay = false\ndensity = 256");
  const Server server({scene, "--device", "JACK", "--media", *media}, jack.environment());
  Socket client(server.port);
  CHECK(client.ask("/server/status") == Has{"device JACK:system"});
  CHECK(client.ask("/swarm/image textures/gravel.png") == "/done /swarm/image");
  CHECK(
      client.ask("/fern/sample sounds/perc_bell.flac").ends_with("plays that one alone\n/done /fern/sample"));

  const auto solo = [&](const std::string& name) {
    client.ask("/*/play 0");
    client.ask("/" + name + "/play 1");
    client.await_playing(0.2);
    CHECK(run({"jack_rec", "-f", folder / "jack.wav", "-d", "2", "-b", "32", "weft:out_0", "weft:out_1"},
              jack.environment())
              .status == 0);
    return read_sound(folder / "jack.wav")[0];
  };
  const Signal gravel = solo("swarm");
  CHECK(band_rms(gravel, 2000, 20000) > 0.01);
  // Each point plays once a second, so any take holds grains of the strike, and the bell's strongest partial.
  const Signal grains = solo("fern");
  const double hz = strongest_hz(read_sound(*media / "sounds/perc_bell.flac")[0], 44100);
  CHECK(rms(grains) > 0.001);
  CHECK(band_rms(grains, hz - 50, hz + 50) > 0.4 * band_rms(grains, 0, 24000));
}

TEST_CASE("daemon: under test it finds none of the machine's or the user's sound devices") {
  Folder home;
  home.write(".asoundrc", "pcm.users_own { type null }\n");
  const Outcome outcome = run(program("weftd", {"devices"}), {"HOME=" + home.path()});
  CHECK(outcome.status == 0);
  CHECK_MESSAGE(outcome.output.starts_with("null "), outcome.output);  // which is listed last
}

TEST_CASE("daemon: it plays through ALSA") {
  Folder folder;
  const std::string config = folder.write(
      "alsa.conf",
      kNoCard + fmt::format("pcm.tape {{ type file; slave.pcm {{ type null }}; file '{}'; format raw }}",
                            "|head -c 400000 >" + folder / "raw" + "; cat >/dev/null"));
  const Server server({folder.write("tone.toml", "[voter]\ncolours = 1"), "--device", "tape"},
                      {"ALSA_CONFIG_PATH=" + config});
  CHECK(server.output() == Has{"Device: ALSA:tape"});
  REQUIRE(eventually([&] { return contents(folder / "raw").size() == 400000; }));
  Signal interleaved(100000);
  std::memcpy(interleaved.data(), contents(folder / "raw").data(), 400000);
  CHECK(strongest_hz(Take(interleaved, 2)[0]) == Near{110, 0.1});
}

TEST_CASE("daemon: with no device it says so and keeps real time on the null device") {
  Process server(program("weftd", {"--port", "0"}));
  REQUIRE(server.await_output("Try: "));
  CHECK(server.output() == Has{"running on the null device"});
  Socket client(std::stoi(server.output().substr(server.output().rfind("--port ") + 7)));
  client.await_playing(0.5);
  const Replies status = client.deliver(message("/server/status"));
  CHECK(status.status("frames") / kRate < status.status("uptime") + 0.05);
  CHECK(server.stop(SIGTERM) == 0);
}

TEST_CASE("weftctl: it sets and gets and lists and reports") {
  const Server server;
  CHECK(server.control({"send", "/fern/gain", "-12.5"}).status == 0);
  CHECK(server.control({"send", "/voter/tuning", "beats"}).status == 0);
  CHECK(server.control({"get", "/fern/gain", "/voter/{size,tuning}"}).output ==
        "/fern/gain -12.5\n/voter/size 7 7\n/voter/tuning beats\n");
  CHECK(server.control({"get", "/voter/state/histogram"}).output == Has{", 12 values:"});
  CHECK(server.control({"ls", "/fern"}).output == Has{"/fern/pitch LO HI"});
  CHECK(server.control({"status"}).output == Has{"device       null"});
}

TEST_CASE("weftctl: watch shows particles and the histogram and the fern's points") {
  const Server server;
  const Outcome outcome = server.control({"watch", "--count", "9"});
  CHECK(outcome.status == 0);
  for (const char* address : {"/swarm/state/particles", "/voter/state/histogram", "/fern/state/points"}) {
    CHECK(outcome.output == Has{fmt::format("{} frame ", address)});
  }
  CHECK(outcome.output == Has{"1024 values"});
}

TEST_CASE("weftctl: it fails on an error and on no answer") {
  const Server server;
  const Outcome refused = server.control({"send", "/fern/sample", "absent.wav"});
  CHECK(refused.status == 1);
  CHECK(refused.output == Has{"absent.wav"});
  CHECK(server.control({"watch", "/fren/state/points"}).status == 1);
  const Socket deaf(0);
  const Outcome silence =
      run(program("weftctl", {"--port", std::to_string(deaf.own_port()), "--timeout", "0.2", "status"}));
  CHECK(silence.status == 2);
  CHECK(silence.output == Has{"no answer"});
}

}  // namespace weft::test
