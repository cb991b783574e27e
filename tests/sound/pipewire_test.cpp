#include <csignal>

#include "base/text.h"
#include "support/socket.h"
#include "support/sound_systems.h"

namespace weft::test {
namespace {

const PipeWire::Sink kSpeakers = {"speakers", {"FL", "FR"}};
const PipeWire::Sink kHeadphones = {"headphones", {"FL", "FR"}};

bool comes_to_play(const PipeWire& pipewire, const std::string& sink, double hz) {
  return eventually([&] { return strongest_hz(pipewire.record(sink)[0]) == Near{hz, 8}; });
}

void set_clock(const PipeWire& pipewire, const std::string& key, int value) {
  pipewire.run({"pw-metadata", "-n", "settings", "0", key, std::to_string(value)});
}

void await_notice(Socket& client, const std::string& part) {
  while (line_of(client.until("/notice").back()).find(part) == std::string::npos) continue;
}

}  // namespace

TEST_CASE("PipeWire: it is taken before ALSA, and the server says how many outputs the card really has") {
  if (!PipeWire::has_alsa_plugin()) return;
  PipeWire pipewire({kSpeakers});
  // Neither its ALSA plug-in nor its libjack may hide it.
  for (const Words& environment : {pipewire.alsa_environment(), pipewire.jack_environment()}) {
    Process server(program("weftd", {"--layout", "ring16", "--port", "0"}), environment);
    REQUIRE(server.await_output("Try: "));
    CHECK(server.output() == Has{"Device: PipeWire:speakers, 48000 Hz"});
    CHECK(server.output() == Has{"has 2 outputs, and the layout needs 16"});
    CHECK(children_of(server).empty());
    CHECK(pipewire.run({"pw-link", "--output"}) == Has{"weft:out_15"});
    CHECK(server.stop(SIGTERM) == 0);
  }
  const std::string devices = run(program("weftd", {"devices"}), pipewire.alsa_environment()).output;
  CHECK(devices == Has{fmt::format("{:<40} 2 outputs, 0 inputs, 48000 Hz; positions FL FR (default)",
                                   "PipeWire:speakers")});
  CHECK(devices == Has{fmt::format("{:<40} 2 outputs", "ALSA:default")});
}

TEST_CASE("PipeWire: ports have named positions for the standard layouts, and numbered ones otherwise") {
  const PipeWire pipewire({kSpeakers});
  for (const auto& item :
       std::map<std::string, std::string>{{"5.1", "LFE"}, {"ring8", "AUX3"}, {"ambi1", "AUX3"}}) {
    const Server server({"--device", "PipeWire", "--layout", item.first, "--client-name", "other"},
                        pipewire.environment());
    const std::string ports = pipewire.run({"pw-cli", "ls", "Port"});
    const size_t name = ports.find("port.name = \"out_3\"");
    REQUIRE(name != std::string::npos);
    const size_t start = ports.rfind("type PipeWire", name);
    const std::string port = ports.substr(start, ports.find("type PipeWire", name) - start);
    CHECK(port == Has{fmt::format("audio.channel = \"{}\"", item.second)});
    CHECK(port == Has{"other:out_3"});
  }
}

TEST_CASE("PipeWire: the sound follows the default sink, unless one was named") {
  const PipeWire pipewire({kSpeakers, kHeadphones});
  Folder folder;
  const Server server({folder.write("tone.toml", kOnePartial), "--device", "PipeWire"},
                      pipewire.environment());
  const Server fixed(
      {folder.write("empty.toml", ""), "--device", "PipeWire:speakers", "--client-name", "fixed"},
      pipewire.environment());
  Socket client(server.port, Socket::Transport::kSlip);
  client.await_playing(0.1);
  for (const std::string sink : {"headphones", "speakers", "headphones"}) {
    pipewire.run({"pw-metadata", "0", "default.configured.audio.sink", "{\"name\": \"" + sink + "\"}",
                  "Spa:String:JSON"});
    await_notice(client, "PipeWire:" + sink + " is playing");
    CHECK(eventually([&] { return pipewire.wires_of("weft:out_1") == sink + ":playback_FR"; }));
    CHECK(comes_to_play(pipewire, sink, 110));
    CHECK(pipewire.wires_of("fixed:out_1") == "speakers:playback_FR");
  }
  CHECK(peak(pipewire.record("speakers")[0]) == 0);
}

TEST_CASE(
    "PipeWire: it is killed and restarted five times, and the sound comes back with its state and wiring") {
  PipeWire pipewire({kSpeakers, kHeadphones});
  Folder folder;
  const Server server({folder.write("tone.toml", kOnePartial), "--device", "PipeWire"},
                      pipewire.environment());
  Socket client(server.port, Socket::Transport::kSlip);
  pipewire.run({"pw-link", "weft:out_0", "headphones:playback_FL"});
  pipewire.run({"pw-link", "--disconnect", "weft:out_1", "speakers:playback_FR"});
  client.await_playing(2);  // a wire must be gone for a while to count as removed
  for (int round = 0; round < 5; ++round) {
    CAPTURE(round);
    pipewire.stop();
    await_notice(client, "has gone");
    CHECK(client.ask("/server/status") == Has{"device null"});
    client.ask(fmt::format("/voter/fundamental {}", 300 + 100 * round));
    client.await_playing(0.1);
    pipewire.start();
    CHECK(comes_to_play(pipewire, "speakers", 300 + 100 * round));
    CHECK(comes_to_play(pipewire, "headphones", 300 + 100 * round));
    CHECK(pipewire.wires_of("weft:out_1") == "");
    client.ask("/server/ping");
  }
}

TEST_CASE("PipeWire: --latency asks for a period, a forced one is followed, and missed cycles count") {
  const PipeWire pipewire({kSpeakers});
  Folder folder;
  const Server server({folder.write("tone.toml", kOnePartial), "--device", "PipeWire", "--latency", "10.67"},
                      pipewire.environment());
  Socket client(server.port);
  CHECK(eventually([&] { return client.status("block") == 512; }));
  set_clock(pipewire, "clock.force-quantum", 2048);
  CHECK(eventually([&] { return client.status("block") == 2048; }));
  CHECK(comes_to_play(pipewire, "speakers", 110));

  const double before = client.status("xruns");
  kill(server.id(), SIGSTOP);
  pause_for(0.4);
  kill(server.id(), SIGCONT);
  CHECK(eventually([&] { return client.status("xruns") > before; }, 10));
}

TEST_CASE("PipeWire: the latency downstream of the ports is reported") {
  const PipeWire pipewire({kSpeakers});
  const Server server({"--device", "PipeWire"}, pipewire.environment());
  Socket client(server.port);
  CHECK(client.status("latency") == 0);  // a null sink adds none
  Process late(program("jack_tap", {"sink", "late", "1"}), pipewire.jack_environment());
  REQUIRE(late.await_output("ready"));
  pipewire.run({"pw-link", "weft:out_0", "late:in_1"});
  CHECK(eventually([&] { return client.status("latency") == Near{10, 0.01}; }, 10));
}

TEST_CASE("PipeWire: the pitch is right at a rate that the user asks for, or that the graph changes to") {
  const PipeWire pipewire({kSpeakers});
  Folder folder;
  const std::string scene = folder.write("tone.toml", std::string(kOnePartial) + "fundamental = 1000");
  const auto plays_at = [&](int rate) {
    return eventually([&] { return strongest_hz(pipewire.record("speakers")[0], rate) == Near{1000, 10}; });
  };
  {
    const Server server({scene, "--device", "PipeWire", "--rate", "44100"}, pipewire.environment());
    CHECK(server.output() == Has{"Device: PipeWire:speakers, 44100 Hz"});
    CHECK(plays_at(44100));
  }
  Server server({scene, "--device", "PipeWire"}, pipewire.environment());
  set_clock(pipewire, "clock.force-rate", 96000);
  CHECK_MESSAGE(server.await_output("Device: PipeWire:speakers, 96000 Hz"), server.output());
  CHECK(plays_at(96000));
}

TEST_CASE("PipeWire: with no sink it is passed over, unless it is asked for") {
  const PipeWire pipewire({});
  Process unasked(program("weftd", {"--port", "0"}), pipewire.environment());
  CHECK(unasked.await_output("running on the null device"));
  const Server server({"--device", "PipeWire"}, pipewire.environment());
  CHECK(server.output() == Has{"PipeWire has no device, so nothing is heard until one comes"});
  pipewire.run({"pw-cli", "create-node", "adapter",
                "{ factory.name = support.null-audio-sink, node.name = late, media.class = Audio/Sink, "
                "audio.position = [ FL FR ], object.linger = true }"});
  CHECK(eventually([&] { return pipewire.wires_of("weft:out_0") == Has{"late:playback_FL"}; }));
}

}  // namespace weft::test
