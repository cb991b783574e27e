#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "base/refusal.h"

namespace weft {

/// A low-priority thread that does slow tasks, one at a time and in order. Every call is for the control
/// thread.
class Worker {
 public:
  /// Is given what the work threw, if anything.
  using Completion = std::function<void(const std::optional<Refusal>&)>;

  Worker();
  /// Waits for the running task, and drops the rest.
  ~Worker();

  /// `then` is called by `poll`. Both are destroyed there too, so they may own control-thread objects.
  void submit(std::function<void()> work, Completion then);
  void poll();

  /// Tasks whose completion has not been called.
  [[nodiscard]] size_t pending() const { return pending_; }
  /// Returns once `poll` has something to do, or at once if no task is pending.
  void wait();

 private:
  struct Task {
    std::function<void()> work;
    Completion then;
    std::optional<Refusal> failure;
  };

  void run();

  size_t pending_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Task> tasks_;  ///< only the control thread adds and removes; a deque keeps the others in place
  size_t finished_ = 0;     ///< how many at the front of `tasks_`
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace weft
