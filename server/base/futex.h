#pragma once

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <climits>

namespace weft {

/// A counter that another thread or process can sleep on. Neither side takes a lock.
class Futex {
 public:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] uint32_t get() const { return value_.load(); }
  void set(uint32_t value) {
    value_.store(value);
    syscall(SYS_futex, &value_, FUTEX_WAKE, INT_MAX);
  }

  /// False if it is still `old` at the `deadline`.
  bool await_change(uint32_t old, Clock::time_point deadline) {
    const int64_t nanoseconds = std::chrono::nanoseconds(deadline.time_since_epoch()).count();
    const timespec until{nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000};
    while (get() == old && Clock::now() < deadline)
      syscall(SYS_futex, &value_, FUTEX_WAIT_BITSET, old, &until, nullptr, FUTEX_BITSET_MATCH_ANY);
    return get() != old;
  }

 private:
  std::atomic<uint32_t> value_ = 0;
};

}  // namespace weft
