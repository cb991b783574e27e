#include <chrono>
#include <csignal>

#include "support/socket.h"
#include "support/sound_systems.h"

namespace weft::test {
namespace {

using Clock = std::chrono::steady_clock;

/// From `start` until a tone is recorded, in seconds. It includes the recorder's own start and its take.
double seconds_until_heard(Clock::time_point start, const std::function<Take()>& record) {
  REQUIRE(eventually([&] { return rms(record()[0]) > 0.05; }));
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// What an idle process takes, over several rounds.
struct IdleCost {
  static constexpr int kRounds = 3;
  static constexpr double kSeconds = 4;

  void add_round(const Process& process) {
    REQUIRE(children_of(process).empty());
    pause_for(0.5);
    const double before = process.cpu_seconds();
    pause_for(kSeconds);
    percent += 100 * (process.cpu_seconds() - before) / (kRounds * kSeconds);
    resident_mb = std::max(resident_mb, process.memory_kb("VmRSS") / 1024);
  }

  double percent = 0;  ///< of a core
  double resident_mb = 0;
};

}  // namespace

// They take turns, so that both have the same place in JACK's cycle. Side by side they would share the cost
// of waking the processor unequally.
TEST_CASE("an idle server and an idle scsynth, on one JACK server") {
  for (const int period : {64, 256}) {
    const Jack jack({.period = period, .server = {may_use_real_time() ? "--realtime" : "--no-realtime"}});
    Folder folder;
    Words environment = jack.environment();
    environment.insert(environment.end(),
                       {"SC_JACK_DEFAULT_INPUTS=system", "SC_JACK_DEFAULT_OUTPUTS=system"});
    IdleCost weft;
    IdleCost peer;
    for (int round = 0; round < IdleCost::kRounds; ++round) {
      weft.add_round(Server({folder.write("empty.toml", ""), "--device", "JACK"}, jack.environment()));
      // With as many ports as Weft has, wired alike, and with no announcement on the network.
      Process scsynth({"scsynth", "-u", "0", "-B", "127.0.0.1", "-R", "0", "-D", "0", "-i", "1", "-o", "2"},
                      environment);
      REQUIRE_MESSAGE(scsynth.await_output("server ready"), scsynth.output());
      peer.add_round(scsynth);
      scsynth.stop(SIGTERM);
    }
    fmt::print("{} frames: Weft {:.2f}% of a core and {:.1f} MB; scsynth {:.2f}% and {:.1f} MB\n", period,
               weft.percent, weft.resident_mb, peer.percent, peer.resident_mb);
    CHECK(weft.percent <= peer.percent);
    CHECK(weft.resident_mb <= peer.resident_mb);
  }
}

TEST_CASE("the error of stamped onsets with --align") {
  for (const int period : {256, 1024}) {
    const Jack jack({.period = period, .server = {may_use_real_time() ? "--realtime" : "--no-realtime"}});
    Folder folder;
    const Server server({folder.write("empty.toml", ""), "--device", "JACK", "--align"}, jack.environment());
    OnsetTimer timer(jack, server, "system:playback_1");
    std::array<double, 21> errors_ms{};
    for (double& error_ms : errors_ms) error_ms = std::abs(timer.next_error_ms());
    std::ranges::sort(errors_ms);
    const double median_ms = errors_ms[errors_ms.size() / 2];
    fmt::print("{} frames: {} of {} onsets within 1 ms; median {:.2f} ms, worst {:.2f} ms; {} xruns\n",
               period, std::ranges::lower_bound(errors_ms, 1.0) - errors_ms.begin(), errors_ms.size(),
               median_ms, errors_ms.back(), Socket(server.port).status("xruns"));
    CHECK(median_ms < 1);
  }
}

TEST_CASE("the time until the sound is back") {
  Folder folder;
  const std::string scene = folder.write("tone.toml", kOnePartial);
  double worst = 0;
  const auto report = [&](const char* event) {
    fmt::print("{}: sound within {:.2f} s, at worst of five\n", event, worst);
    CHECK(std::exchange(worst, 0) < 3);
  };
  {
    PipeWire pipewire({{"card", {"FL", "FR"}}});
    const Server server({scene, "--device", "PipeWire"}, pipewire.environment());
    for (int round = 0; round < 5; ++round) {
      pipewire.stop();
      pause_for(0.13 * round);
      const auto start = Clock::now();
      pipewire.start();
      worst = std::max(worst, seconds_until_heard(start, [&] { return pipewire.record("card"); }));
    }
    report("PipeWire is restarted");
  }
  Jack jack;
  const Server server({scene, "--device", "JACK"}, jack.environment());
  const auto record = [&] { return record_ports({"system:playback_1"}, jack.environment(), 4096); };
  for (const int period : {64, 2048, 256, 4096, 1024}) {
    const auto start = Clock::now();
    jack.run({"jack_bufsize", std::to_string(period)});
    worst = std::max(worst, seconds_until_heard(start, record));
  }
  report("JACK's period changes");
  for (int round = 0; round < 5; ++round) {
    jack.stop(SIGKILL);
    pause_for(0.13 * round);
    const auto start = Clock::now();
    jack.start();
    worst = std::max(worst, seconds_until_heard(start, record));
  }
  report("JACK is restarted");
}

}  // namespace weft::test
