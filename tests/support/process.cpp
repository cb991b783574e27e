#include "support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <thread>

#include "support/checks.h"

namespace weft::test {
namespace {

Words server_command(const Words& arguments) {
  Words command = program("weftd", arguments);
  command.insert(command.end(), {"--port", "0"});
  if (std::count(command.begin(), command.end(), "--device") == 0)
    command.insert(command.end(), {"--device", "null"});
  return command;
}

/// An `env` command that hides the machine's sound systems, services and key from the command that follows.
Words isolating_command(Folder& folder) {
  // This takes the place of ALSA's main configuration, which is what loads the system's and the user's files
  // and gives names to the cards.
  const std::string alsa_config = folder.write("alsa.conf", "pcm.default { type hw; card absent }\n");
  return {"env",
          "--unset=NOTIFY_SOCKET",
          "--unset=WATCHDOG_USEC",
          "--unset=WATCHDOG_PID",
          "--unset=JACK_PROMISCUOUS_SERVER",
          "--unset=JACK_START_SERVER",
          "--unset=PIPEWIRE_NODE",
          "--unset=PIPEWIRE_LATENCY",
          "--unset=PIPEWIRE_PROPS",
          "WEFT_KEY=",
          "DBUS_SYSTEM_BUS_ADDRESS=unix:path=/nonexistent",
          "DBUS_SESSION_BUS_ADDRESS=unix:path=/nonexistent",
          "ALSA_CONFIG_PATH=" + alsa_config,
          "PULSE_SERVER=unix:/nonexistent",
          "PIPEWIRE_REMOTE=weft-test-absent",
          "JACK_DEFAULT_SERVER=weft-test-absent",
          "JACK_NO_START_SERVER=1",
          "JACK_NO_AUDIO_RESERVATION=1"};
}

}  // namespace

void pause_for(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

bool eventually(const std::function<bool()>& done, double deadline_seconds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(deadline_seconds);
  while (!done()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    pause_for(0.005);
  }
  return true;
}

Process::Process(const Words& command, const Words& environment) {
  Words words = isolating_command(folder_);
  words.insert(words.end(), environment.begin(), environment.end());
  words.insert(words.end(), command.begin(), command.end());
  std::vector<char*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (folder_ / "output").c_str(),
                                   O_WRONLY | O_CREAT | O_APPEND, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  const int error = posix_spawnp(&id_, "env", &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() { stop(SIGKILL); }

bool Process::running() {
  int status = 0;
  if (!status_ && waitpid(id_, &status, WNOHANG) == id_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return !status_;
}

void Process::limit_file_size(uint64_t bytes) const {
  const rlimit limit{bytes, bytes};
  REQUIRE(prlimit(id_, RLIMIT_FSIZE, &limit, nullptr) == 0);
}

double Process::cpu_seconds() const {
  double total = 0;
  for (const fs::path& task : files_in(fmt::format("/proc/{}/task", id_)))
    total += std::stod(contents(task / "schedstat")) / 1e9;
  return total;
}

double Process::memory_kb(const std::string& name) const {
  const std::string status = contents(fmt::format("/proc/{}/status", id_));
  return std::stod(status.substr(status.find(name + ":") + name.size() + 1));
}

int Process::wait() {
  eventually([&] { return !running(); }, 200);
  return status_.value_or(-1);
}

int Process::stop(int signal) {
  if (running()) kill(id_, signal);
  return wait();
}

bool Process::await_output(const std::string& text) {
  eventually([&] { return !running() || output() == Has{text}; });
  return output() == Has{text};
}

Outcome run(const Words& command, const Words& environment) {
  Process process(command, environment);
  const int status = process.wait();
  return {status, process.output()};
}

Words program(const std::string& name, Words arguments) {
  const char* tsan_folder = std::getenv("WEFT_TSAN_BIN_DIR");
  const bool under_tsan = tsan_folder != nullptr && (name == "weftd" || name == "weftctl");
  arguments.insert(arguments.begin(), fs::path(under_tsan ? tsan_folder : WEFT_BIN_DIR) / name);
  return arguments;
}

bool can_cap_memory() {
#ifdef __SANITIZE_ADDRESS__
  return false;
#else
  return std::getenv("WEFT_TSAN_BIN_DIR") == nullptr;
#endif
}

Server::Server(const Words& arguments, const Words& environment)
    : Process(server_command(arguments), environment) {
  REQUIRE_MESSAGE(await_output("Try: "), output());
  port = std::stoi(output().substr(output().rfind("--port ") + 7));
  if (const size_t url = output().find("/ui/"); url != std::string::npos)
    http_port = std::stoi(output().substr(output().rfind(':', url) + 1));
}

Server::~Server() {
  const int status = stop(SIGTERM);
  CHECK_MESSAGE((status == 0 || status == 128 + SIGKILL), output());
  CHECK_MESSAGE(output().find("Sanitizer") == std::string::npos, output());
}

Outcome Server::control(Words arguments) const {
  arguments.insert(arguments.begin(), {"--port", std::to_string(port), "--timeout", "30"});
  return run(program("weftctl", arguments));
}

}  // namespace weft::test
