#pragma once

#include <functional>
#include <vector>

#include "support/process.h"

namespace weft::test {

/// Runs a process one system call at a time, so that a test can act, or kill it, at an exact step, however
/// fast or slow the machine is. Use it on one thread.
class Tracer {
 public:
  /// Stops all the threads that `process` has now.
  explicit Tracer(Process& process);
  Tracer(const Tracer&) = delete;
  Tracer& operator=(const Tracer&) = delete;
  /// Kills the process where it stands, unless it has been detached.
  ~Tracer();

  /// False where the system forbids tracing.
  [[nodiscard]] bool attached() const { return !threads_.empty(); }

  /// Asks `done` whenever a thread enters or leaves a system call, and leaves that thread stopped there once
  /// it is true. Returns false if that never happens.
  bool run_until(const std::function<bool()>& done);

  /// Lets the process run freely again.
  void detach();

 private:
  Process& process_;
  std::vector<pid_t> threads_;
};

}  // namespace weft::test
