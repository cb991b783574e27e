#include "platform/limited_process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <thread>
#include <utility>

#include "base/refusal.h"
#include "base/text.h"
#include "platform/spawner.h"

namespace weft::platform {
namespace {

/// posix_spawn cannot set limits, so a shell does, and then becomes the program. The limit on processor time
/// ends a program that spins after we have died. Smaller stacks keep many threads within the limit on memory.
std::string limiting_script(const LimitedProcess::Limits& limits) {
  constexpr size_t kFileBlockBytes = 512;
  return fmt::format(
      "{{ ulimit -c 0; ulimit -s 2048; ulimit -d {}; ulimit -f {}; ulimit -t {}; }} 2>/dev/null; trap '' "
      "XFSZ; "
      "exec \"$0\" \"$@\"",
      limits.memory_bytes / 1024, limits.file_bytes / kFileBlockBytes,
      std::lround(limits.seconds * std::max(std::thread::hardware_concurrency(), 1U)) + 1);
}

std::vector<std::string> converter_environment() {
  // Debian's ffmpeg may load OpenBLAS, whose threads each want 128 MB, and spin for ever if they get none.
  std::vector<std::string> environment = {"OPENBLAS_NUM_THREADS=1", "LC_ALL=C"};
  for (const char* name : {"PATH", "LD_LIBRARY_PATH", "LIBHEIF_PLUGIN_PATH"}) {
    if (const char* value = std::getenv(name)) environment.push_back(fmt::format("{}={}", name, value));
  }
  return environment;
}

Refusal cannot_run(const std::filesystem::path& program, int error) {
  return {Fault::kFile, "{} cannot be run: {}", program.string(), std::generic_category().message(error)};
}

}  // namespace

std::optional<std::filesystem::path> find_program(const std::string& name) {
  const char* search_path = std::getenv("PATH");
  for (const std::string_view folder : split(search_path != nullptr ? search_path : "/usr/bin", ":")) {
    const std::filesystem::path program = std::filesystem::path(folder) / name;
    std::error_code error;
    if (std::filesystem::is_regular_file(program, error) && access(program.c_str(), X_OK) == 0)
      return program;
  }
  return std::nullopt;
}

LimitedProcess::LimitedProcess(const std::filesystem::path& program,
                               const std::vector<std::string>& arguments, const std::filesystem::path& input,
                               Limits limits)
    : time_left_(limits.seconds) {
  std::array<int, 2> pipe_ends{};
  if (!errors_ || pipe(pipe_ends.data()) != 0) throw cannot_run(program, errno);
  output_ = pipe_ends[0];

  Spawner spawner;
  posix_spawn_file_actions_adddup2(spawner.actions(), pipe_ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(spawner.actions(), errors_->descriptor(), STDERR_FILENO);
  posix_spawn_file_actions_addopen(spawner.actions(), STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(spawner.actions(), kPassedDescriptor, input.c_str(), O_RDONLY, 0);
  spawner.close_other_descriptors();
  std::vector<std::string> command = {"sh", "-c", limiting_script(limits), program};
  command.insert(command.end(), arguments.begin(), arguments.end());
  const std::optional<pid_t> child = spawner.spawn("/bin/sh", command, converter_environment());
  const int error = errno;
  close(pipe_ends[1]);
  if (!child) {
    close(output_);
    throw cannot_run(program, error);
  }
  id_ = *child;
}

LimitedProcess::~LimitedProcess() {
  if (id_ != 0) stop();
  close(output_);
}

size_t LimitedProcess::read(std::span<char> buffer) {
  size_t filled = 0;
  while (filled < buffer.size() && time_left_.count() > 0) {
    const auto start = std::chrono::steady_clock::now();
    pollfd readable{output_, POLLIN, 0};
    const int ready = poll(&readable, 1, static_cast<int>(time_left_.count() * 1000) + 1);
    time_left_ -= std::chrono::steady_clock::now() - start;
    if (ready <= 0) continue;
    const ssize_t count = ::read(output_, &buffer[filled], buffer.size() - filled);
    if (count == 0 || (count < 0 && errno != EINTR)) break;
    filled += std::max<ssize_t>(count, 0);
  }
  return filled;
}

LimitedProcess::Outcome LimitedProcess::finish() {
  constexpr size_t kMaxErrorsBytes = 256 << 10;
  std::string text(kMaxErrorsBytes, '\0');
  while (read(text) == text.size()) {
  }
  constexpr std::chrono::milliseconds kPollPeriod{2};
  int status = 0;
  for (; time_left_.count() > 0 && waitpid(id_, &status, WNOHANG) == 0; time_left_ -= kPollPeriod)
    std::this_thread::sleep_for(kPollPeriod);
  const bool timed_out = time_left_.count() <= 0;
  if (timed_out) stop();
  id_ = 0;
  text.resize(std::max<ssize_t>(pread(errors_->descriptor(), text.data(), text.size(), 0), 0));
  return {!timed_out && WIFEXITED(status) && WEXITSTATUS(status) == 0, timed_out, text};
}

void LimitedProcess::stop() {
  kill(id_, SIGKILL);
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

}  // namespace weft::platform
