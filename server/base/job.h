#pragma once

#include <atomic>
#include <functional>

namespace weft {

/// What slow work on a worker shares with the thread that asked for it.
class Job {
 public:
  explicit Job(int threads = 1) : threads_(threads) {}

  /// Calls `work(i)` for each i below `count`, on up to `threads` threads, and keeps `progress` current.
  /// Stops early once cancelled. `work` must not throw.
  void for_each(int count, const std::function<void(int)>& work);

  void cancel() { cancelled_ = true; }
  [[nodiscard]] bool cancelled() const { return cancelled_; }
  [[nodiscard]] float progress() const { return progress_; }

 private:
  int threads_;
  std::atomic<bool> cancelled_ = false;
  std::atomic<float> progress_ = 0;
};

}  // namespace weft
