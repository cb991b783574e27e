#include <csignal>
#include <set>

#include "support/socket.h"
#include "support/sound_systems.h"

// PipeWire's plug-in serves as a card that keeps time, and that can go away.
namespace weft::test {
namespace {

const PipeWire::Sink kCard = {"card", {"FL", "FR"}};

pid_t driver_of(const Process& server) { return children_of(server).at(0); }

bool has_ended(pid_t process) {
  return eventually([&] { return !fs::exists(fmt::format("/proc/{}/exe", process)); });
}

}  // namespace

TEST_CASE("ALSA: a card that another program holds is called busy") {
  Folder folder;
  const Words environment = {
      "ALSA_CONFIG_PATH=" + folder.write("alsa.conf", "pcm_type.busy.lib '" + program("card_pcms.so", {})[0] +
                                                          "'\npcm.held.type busy\n")};
  CHECK(run(program("weftd", {"devices"}), environment).output ==
        Has{fmt::format("{:<40} busy", "ALSA:held")});
  for (const Words& options : {Words{"--port", "0"}, Words{"--port", "0", "--device", "held"}}) {
    Process server(program("weftd", options), environment);
    REQUIRE(server.await_output("Try: "));
    CHECK(server.output() == Has{"ALSA:held is busy: another program holds it"});
  }
}

TEST_CASE("ALSA: the list of devices has their channels, positions and rates") {
  const AlsaCard card(6, "FL,FR,RL,RR,FC,LFE", "pcm.plugged { type plug; slave.pcm card }");
  Words environment = card.environment();
  environment.emplace_back(
      "LSAN_OPTIONS=detect_leaks=0");  // ALSA's `null` leaks its map each time it is opened
  const std::string devices = run(program("weftd", {"devices"}), environment).output;
  CHECK(devices == Has{fmt::format("{:<40} 6 outputs", "ALSA:card")});
  CHECK(devices == Has{fmt::format("{:<40} 6 outputs", "ALSA:plugged")});
  CHECK(devices == Has{"positions FL FR RL RR FC LFE; rates 16000 22050 32000 44100 48000"});
}

TEST_CASE("ALSA: a card with too few outputs is refused, at the start or when it comes") {
  const AlsaCard card(2);
  const Outcome outcome =
      run(program("weftd", {"--port", "0", "--device", "card", "--layout", "ring8"}), card.environment());
  CHECK(outcome.status == 1);
  CHECK(outcome.output == Has{"ALSA:card has 2 outputs, and the layout needs 8"});

  Folder folder;
  const Server server({"--device", "card", "--layout", "ring8"},
                      {"ALSA_CONFIG_PATH=" + folder.write("alsa.conf", "")});
  Socket client(server.port, Socket::Transport::kSlip);
  client.await_playing(0.1);
  fs::rename(card.environment()[0].substr(std::string_view("ALSA_CONFIG_PATH=").size()),
             folder / "alsa.conf");
  CHECK(line_of(client.until("/notice").back()) == Has{"has 2 outputs, and the layout needs 8"});
  CHECK(client.ask("/server/status") == Has{"device null"});
  client.await_playing(0.1);
}

TEST_CASE("ALSA: an input that cannot run at the output's rate is named as the cause") {
  if (!PipeWire::has_alsa_plugin()) return;
  PipeWire pipewire({kCard});
  const Outcome outcome = run(program("weftd", {"--port", "0", "--device", "default", "--input", "headset"}),
                              pipewire.alsa_environment("pcm.headset { type pipewire; rate 16000 }"));
  CHECK(outcome.status == 1);
  CHECK(outcome.output ==
        Has{"the input ALSA:headset cannot run at the output's 48000 Hz; its own rate is 16000 Hz"});
}

TEST_CASE("ALSA: several inputs come from the channels that were asked for") {
  Folder folder;
  Signal interleaved;
  const std::array tones = {sine(300, 20), sine(500, 20), sine(900, 20)};
  for (size_t i = 0; i < tones[0].size(); ++i)
    interleaved.insert(interleaved.end(), {tones[0][i], tones[1][i], tones[2][i]});
  const std::string raw = folder.write(
      "in.raw", {reinterpret_cast<const char*>(interleaved.data()), interleaved.size() * sizeof(float)});
  for (const int input : {1, 2}) {
    const AlsaCard card(
        2, "", "pcm.mics { type file; slave.pcm { type null }; file /dev/null; infile '" + raw + "' }");
    const Server server(
        {folder.write(
             "ears.toml",
             fmt::format("[fern]\nsample = 'input:{}'\ninput_length = 0.05\npitch = [1, 1]\ndensity = 40",
                         input)),
         "--device", "card", "--input", "mics", "--input-channel", "2", "--inputs", "2"},
        card.environment());
    CHECK(server.output() == Has{"Input: ALSA:mics, channels 2 to 3"});
    CHECK(strongest_hz(card.recorded()[0]) == Near{input == 1 ? 500.0 : 900.0, 40});
  }
}

TEST_CASE("ALSA: --latency sets the buffering, and status reports it") {
  if (!PipeWire::has_alsa_plugin()) return;
  PipeWire pipewire({kCard});
  for (const double ms : {40.0, 200.0}) {
    const Server server({"--device", "ALSA", "--latency", fmt::format("{}", ms)},
                        pipewire.alsa_environment());
    Socket client(server.port);
    CHECK(client.status("latency") == Near{ms, 0.2 * ms});
    CHECK(client.status("block") == 256);
  }
}

TEST_CASE("ALSA: a card that goes away is played again when it is back") {
  if (!PipeWire::has_alsa_plugin()) return;
  PipeWire pipewire({kCard});
  Folder folder;
  Server server({folder.write("tone.toml", kOnePartial), "--device", "ALSA", "--block", "1024"},
                pipewire.alsa_environment());
  Socket(server.port).await_playing(0.2);
  pipewire.stop();
  REQUIRE(server.await_output("has gone"));
  Socket(server.port).ask("/voter/fundamental 700");
  pipewire.start();
  CHECK(eventually([&] { return strongest_hz(pipewire.record("card")[0]) == Near{700, 10}; }));
}

TEST_CASE("ALSA: a driver that hangs is replaced, holds no shutdown up, and does not outlive the server") {
  if (!PipeWire::has_alsa_plugin()) return;
  PipeWire pipewire({kCard});
  Folder folder;
  Server server({folder.write("tone.toml", kOnePartial), "--device", "ALSA"}, pipewire.alsa_environment());
  Socket(server.port).await_playing(0.1);
  kill(driver_of(server), SIGSTOP);
  REQUIRE(server.await_output("has gone"));
  REQUIRE(server.await_output("is playing"));
  const pid_t driver = driver_of(server);
  kill(driver, SIGSTOP);
  CHECK(server.stop(SIGTERM) == 0);
  CHECK(has_ended(driver));
}

TEST_CASE("ALSA: the driver holds none of the server's sockets, and ends when the server is killed") {
  if (!PipeWire::has_alsa_plugin()) return;
  PipeWire pipewire({kCard});
  Server server({"--device", "ALSA"}, pipewire.alsa_environment());
  Socket(server.port).await_playing(0.1);
  const pid_t driver = driver_of(server);
  const auto sockets_of = [](pid_t process) {
    std::set<std::string> sockets;
    std::error_code closed_meanwhile;
    for (const fs::path& link : files_in(fmt::format("/proc/{}/fd", process))) {
      const std::string target = fs::read_symlink(link, closed_meanwhile);
      if (target.starts_with("socket:")) sockets.insert(target);
    }
    return sockets;
  };
  const std::set<std::string> server_sockets = sockets_of(server.id());
  REQUIRE(!server_sockets.empty());
  for (const std::string& socket : sockets_of(driver)) CHECK(!server_sockets.contains(socket));
  server.stop(SIGKILL);
  CHECK(has_ended(driver));
}

}  // namespace weft::test
