#include <sched.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <csignal>

#include "support/checks.h"
#include "support/process.h"
#include "support/socket.h"
#include "support/sound_systems.h"

namespace weft::test {
namespace {

/// What JACK itself hears.
double hz_on(const Jack& jack, int rate = kRate) {
  Folder folder;
  REQUIRE(
      run({"jack_rec", "-f", folder / "jack.wav", "-d", "1", "-b", "32", "weft:out_0"}, jack.environment())
          .status == 0);
  return strongest_hz(read_sound(folder / "jack.wav")[0], rate);
}

std::string next_notice(Socket& client) { return line_of(client.until("/notice").back()); }

}  // namespace

TEST_CASE("device: JACK is killed and restarted five times, and the sound comes back with its state") {
  Jack jack;
  Folder folder;
  const Server server({folder.write("tone.toml", kOnePartial), "--device", "JACK"}, jack.environment());
  Socket client(server.port, Socket::Transport::kSlip);
  client.await_playing(0.1);
  for (int round = 0; round < 5; ++round) {
    CAPTURE(round);
    jack.stop(round == 2 ? SIGTERM : SIGKILL);
    CHECK(next_notice(client) == Has{"JACK:system has gone"});
    CHECK(client.ask("/server/status") == Has{"device null"});
    CHECK(client.ask(fmt::format("/voter/fundamental {}", 300 + 100 * round)).find("/error") ==
          std::string::npos);
    client.await_playing(0.1);
    jack.start();
    while (next_notice(client).find("JACK:system is playing") == std::string::npos) continue;
    CHECK(hz_on(jack) == Near{300.0 + 100 * round, 5});
  }
}

TEST_CASE("device: one that is absent is waited for, at whatever rate it comes") {
  for (const int rate : {kRate, 44100}) {
    Jack jack(0);
    Folder folder;
    Server server(
        {folder.write("tone.toml", kOnePartial), "--device", "JACK", "--state-dir", folder / "state"},
        jack.environment());
    CHECK(server.output() == Has{"there is no sound device 'JACK'"});
    CHECK(server.control({"send", "/voter/fundamental", "700"}).status == 0);
    jack.start(rate);
    REQUIRE(server.await_output(rate == kRate ? "JACK:system is playing" : "Device: JACK:system, 44100 Hz"));
    CHECK(hz_on(jack, rate) == Near{700, 5});
  }
}

TEST_CASE("device: with none named and none there, the first that comes is taken") {
  Jack jack(0);
  Folder folder;
  Process server(program("weftd", {folder.write("tone.toml", kOnePartial), "--port", "0"}),
                 jack.environment());
  REQUIRE(server.await_output("running on the null device"));
  jack.start();
  REQUIRE(server.await_output("JACK:system is playing"));
  CHECK(hz_on(jack) == Near{110, 2});
  CHECK(server.stop(SIGTERM) == 0);
}

TEST_CASE("device: what cannot be done is refused at once, and leaves no dead client in JACK") {
  for (const auto& [options, cause] :
       {std::pair<Words, std::string>{{"--outputs", "1-3"}, "names 3 outputs, but the layout has 2"},
        {{"--rate", "96000"}, "its own rate is 48000"},
        {{"--record", "/nonexistent/take.wav"}, "cannot record to take.wav"}}) {
    Jack jack;
    Process server(program("weftd", {"--port", "0", "--device", "JACK", options[0], options[1]}),
                   jack.environment());
    REQUIRE_MESSAGE(!server.await_output("Try: "), (server.output() + jack.log()));
    CHECK(server.wait() == 1);
    CHECK(server.output() == Has{cause});
    jack.stop(SIGTERM);
    CHECK_MESSAGE(jack.log().find("ClientKill") == std::string::npos, jack.log());
  }
}

TEST_CASE("device: one that comes later and cannot do what is asked is reported, and the server goes on") {
  Jack jack(0);
  const Server server({"--device", "JACK", "--rate", "96000"}, jack.environment());
  Socket client(server.port, Socket::Transport::kSlip);
  client.await_playing(0.1);
  jack.start();
  CHECK(next_notice(client) == Has{"cannot run at 96000 Hz; its own rate is 48000"});
  CHECK(client.ask("/server/status") == Has{"device null"});
  client.await_playing(0.1);
}

TEST_CASE("device: the audio thread has real-time priority, or one line says how to allow it") {
  const Jack jack;
  const Server server({"--device", "JACK"}, jack.environment());
  const auto is_real_time = [&] {
    // POSIX cannot name threads, so in the portable build any of them may be the audio thread.
    const std::vector<pid_t> named = threads_named(server, "weft-audio");
    return std::ranges::any_of(named.empty() ? threads_named(server, "") : named, [](pid_t thread) {
      return (sched_getscheduler(thread) & ~SCHED_RESET_ON_FORK) == SCHED_FIFO;
    });
  };
  CHECK(eventually([&] { return is_real_time() != (server.output() == Has{"real-time priority"}); }));
}

#ifdef WEFT_HAS_SYSTEMD
TEST_CASE("service: the manager hears that the server is ready, and then its watchdog is fed") {
  Folder folder;
  const int listener = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0);
  sockaddr_un address{AF_UNIX};
  (folder / "notify").copy(address.sun_path, sizeof address.sun_path - 1);
  REQUIRE(bind(listener, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0);
  std::string heard;
  {
    const Server server({}, {"NOTIFY_SOCKET=" + folder / "notify", "WATCHDOG_USEC=800000"});
    CHECK(eventually([&] {
      std::array<char, 64> text{};
      if (recv(listener, text.data(), text.size() - 1, 0) > 0) heard += text.data();
      return heard.starts_with("READY=1WATCHDOG=1WATCHDOG=1");
    }));
    close(listener);
  }
}
#else
TEST_CASE("service: a build without systemd says so when systemd starts it") {
  Server server({}, {"NOTIFY_SOCKET=/nonexistent"});
  CHECK(server.await_output("built without systemd"));
}
#endif

}  // namespace weft::test
