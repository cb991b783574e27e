#include <sched.h>
#include <unistd.h>

#include <csignal>

#include "support/socket.h"
#include "support/sound_systems.h"

namespace weft::test {
namespace {

/// A system bus of the test's own, with a stand-in for rtkit on it.
class Desktop {
 public:
  explicit Desktop(int max_microseconds)
      : bus_({"dbus-daemon", "--print-address", "--config-file",
              folder_.write("bus.conf",
                            "<busconfig><listen>unix:path=" + folder_ / "bus" +
                                "</listen><policy context='default'><allow own='*'/><allow "
                                "send_destination='*'/><allow receive_sender='*'/></policy></busconfig>")}) {
    REQUIRE(bus_.await_output("guid="));
    rtkit_.emplace(program("mock_rtkit", {std::to_string(max_microseconds)}), Words{bus_variable()});
    REQUIRE(rtkit_->await_output("ready"));
  }

  /// A server that, like an ordinary user's, may not raise its own priority.
  [[nodiscard]] std::unique_ptr<Process> start(const Words& arguments, Words environment) const {
    Words command = {"setpriv", "--bounding-set", "-sys_nice", "prlimit", "--rtprio=0"};
    for (const std::string& word : program("weftd", arguments)) command.push_back(word);
    command.insert(command.end(), {"--port", "0"});
    environment.push_back(bus_variable());
    return std::make_unique<Process>(command, environment);
  }
  bool grants(pid_t thread) { return rtkit_->await_output(fmt::format("granted {}\n", thread)); }

 private:
  [[nodiscard]] std::string bus_variable() const {
    return "DBUS_SYSTEM_BUS_ADDRESS=unix:path=" + folder_ / "bus";
  }

  Folder folder_;
  Process bus_;
  std::optional<Process> rtkit_;
};

bool is_real_time(pid_t thread) { return (sched_getscheduler(thread) & ~SCHED_RESET_ON_FORK) != SCHED_OTHER; }

bool can_stand_in_for_rtkit() {
  const bool can = geteuid() == 0 && may_use_real_time() && fs::exists(program("mock_rtkit", {})[0]);
  if (!can) skip("the stand-in for rtkit needs root, and libsystemd");
  return can;
}

}  // namespace

TEST_CASE("rtkit: where the limits refuse real time, it is asked for the audio thread and the helpers") {
  if (!can_stand_in_for_rtkit()) return;
  Desktop desktop(2'000'000);
  const PipeWire pipewire({{"card", {"FL", "FR"}}});
  const auto server = desktop.start({"--threads", "2", "--block", "1024"}, pipewire.environment());
  REQUIRE(server->await_output("Try: "));
  std::vector<pid_t> threads = threads_named(*server, "weft-helper");
  threads.push_back(threads_named(*server, "weft-audio").at(0));
  for (const pid_t thread : threads) {
    CHECK(desktop.grants(thread));
    CHECK(is_real_time(thread));
  }
  CHECK(server->stop(SIGTERM) == 0);
  CHECK(server->output().find("real-time priority") == std::string::npos);
}

TEST_CASE("rtkit: a thread that overruns its limit loses its priority, and the server lives") {
  if (!can_stand_in_for_rtkit()) return;
  Desktop desktop(100'000);
  const PipeWire pipewire({{"card", {"FL", "FR"}}});
  Folder folder;
  std::string scene;  // far more than any processor can render, and with no grains to shed
  for (int i = 0; i < 64; ++i)
    scene += fmt::format("[v{}]\ntype = 'voter'\ncolours = 4096\nfundamental = 4\nrate = 1\n", i);
  const auto server =
      desktop.start({folder.write("heavy.toml", scene), "--block", "2048"}, pipewire.environment());
  REQUIRE(server->await_output("Try: "));
  const pid_t audio = threads_named(*server, "weft-audio").at(0);
  REQUIRE(desktop.grants(audio));
  CHECK(eventually([&] { return !is_real_time(audio); }));
  CHECK(server->running());
}

}  // namespace weft::test
