#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace weft::platform {

/// A counter on which threads can sleep until it changes. Neither side takes a lock. It also works between
/// processes, if it is constructed in memory that they share.
class WaitableCounter {
 public:
  using Clock = std::chrono::steady_clock;

  /// Thread-safe: yes. Real-time safe: yes.
  [[nodiscard]] uint32_t load() const { return value_.load(); }

  /// Stores `value` and wakes the threads that are waiting.
  /// Thread-safe: yes. Real-time safe: yes; it makes one system call, which never blocks.
  void store_and_wake(uint32_t value);

  /// Sleeps while the counter is `old_value`. Returns false if it still is at the `deadline`.
  /// Thread-safe: yes. Real-time safe: only as the wait between two buffers.
  bool wait_for_change(uint32_t old_value, Clock::time_point deadline);

 private:
  static_assert(std::atomic<uint32_t>::is_always_lock_free);

  std::atomic<uint32_t> value_ = 0;
};

}  // namespace weft::platform
