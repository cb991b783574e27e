#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <vector>

namespace weft::platform {

/// A counter on which threads can sleep until it changes. Neither side takes a lock. It also works between
/// processes, if it is constructed in memory that they share and the other process keeps its `descriptors`.
class WaitableCounter {
 public:
  using Clock = std::chrono::steady_clock;

  /// Up to `max_waiters` threads may wait at once. Throws std::system_error.
  /// Real-time safe: no.
  explicit WaitableCounter(size_t max_waiters = 1);
  WaitableCounter(const WaitableCounter&) = delete;
  WaitableCounter& operator=(const WaitableCounter&) = delete;
  ~WaitableCounter();  // NOLINT(performance-trivially-destructible): the portable one closes its pipe

  /// Thread-safe: yes. Real-time safe: yes.
  [[nodiscard]] uint32_t load() const { return value_.load(); }

  /// Stores `value` and wakes the threads that are waiting. If there are several, and one of them waits again
  /// at once, another may sleep on until the next call.
  /// Thread-safe: yes. Real-time safe: yes; it makes one system call, which never blocks.
  void store_and_wake(uint32_t value);

  /// Sleeps while the counter is `old_value`. Returns false if it still is at the `deadline`.
  /// Thread-safe: yes. Real-time safe: only as the wait between two buffers.
  bool wait_for_change(uint32_t old_value, Clock::time_point deadline);

  /// The descriptors that a child process needs in order to use this counter. There are none on Linux.
  /// Thread-safe: yes. Real-time safe: no.
  [[nodiscard]] std::vector<int> descriptors() const;

 private:
  static_assert(std::atomic<uint32_t>::is_always_lock_free);

  std::atomic<uint32_t> value_ = 0;
  // Only the portable platform uses the rest. Both have it, so that the layers above compile to the same
  // code.
  [[maybe_unused]] std::atomic<uint32_t> waiters_ = 0;
  [[maybe_unused]] size_t max_waiters_ = 0;
  [[maybe_unused]] std::array<int, 2> pipe_ = {-1, -1};
};

}  // namespace weft::platform
