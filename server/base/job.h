#pragma once

#include <atomic>
#include <functional>

namespace weft {

/// The progress and the cancellation flag of slow work, shared between a worker and the thread that asked for
/// it.
class Job {
 public:
  explicit Job(int threads = 1) : threads_(threads) {}

  /// Calls `work(i)` for each i below `count`, on up to `threads` threads, while `progress` goes from `from`
  /// to `to`. Stops early once cancelled, or if `work` throws, which is thrown again here.
  void for_each(int count, const std::function<void(int)>& work, float from = 0, float to = 1);
  void report(float progress) { progress_ = progress; }

  void cancel() { cancelled_ = true; }
  [[nodiscard]] bool cancelled() const { return cancelled_; }
  [[nodiscard]] float progress() const { return progress_; }

 private:
  int threads_;
  std::atomic<bool> cancelled_ = false;
  std::atomic<float> progress_ = 0;
};

}  // namespace weft
