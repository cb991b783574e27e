#include "support/tracer.h"

#include <sys/ptrace.h>
#include <sys/wait.h>

#include <chrono>
#include <csignal>
#include <thread>
#include <utility>

namespace weft::test {

Tracer::Tracer(Process& process) : process_(process) {
  for (const fs::path& task : files_in(fmt::format("/proc/{}/task", process.id()))) {
    const pid_t thread = std::stoi(task.filename());
    if (ptrace(PTRACE_SEIZE, thread, nullptr, long{PTRACE_O_TRACESYSGOOD}) != 0) continue;
    ptrace(PTRACE_INTERRUPT, thread, nullptr, nullptr);
    threads_.push_back(thread);
  }
}

Tracer::~Tracer() {
  if (!attached()) return;
  kill(process_.id(), SIGKILL);
  // The process can be reaped only after each of its traced threads has been.
  for (const pid_t thread : threads_) {
    if (thread == process_.id()) continue;
    for (int status = 0; waitpid(thread, &status, __WALL) == thread && WIFSTOPPED(status);) continue;
  }
  process_.wait();
}

void Tracer::detach() {
  for (const pid_t thread : std::exchange(threads_, {})) {
    // Only a stopped thread can be detached.
    while (ptrace(PTRACE_DETACH, thread, nullptr, nullptr) != 0 &&
           ptrace(PTRACE_INTERRUPT, thread, nullptr, nullptr) == 0)
      waitpid(thread, nullptr, __WALL);
  }
}

bool Tracer::run_until(const std::function<bool()>& done) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(40);
  while (std::chrono::steady_clock::now() < deadline) {
    for (const pid_t thread : threads_) {
      int status = 0;
      if (waitpid(thread, &status, __WALL | WNOHANG) != thread || !WIFSTOPPED(status)) continue;
      const bool at_system_call = WSTOPSIG(status) == (SIGTRAP | 0x80);
      if (at_system_call && done()) return true;
      const bool at_signal = !at_system_call && status >> 16 == 0;
      ptrace(PTRACE_SYSCALL, thread, nullptr, long{at_signal ? WSTOPSIG(status) : 0});
    }
    std::this_thread::yield();
  }
  return false;
}

}  // namespace weft::test
