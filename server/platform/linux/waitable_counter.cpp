#include "platform/waitable_counter.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>

namespace weft::platform {

WaitableCounter::WaitableCounter(size_t /*max_waiters*/) {}

WaitableCounter::~WaitableCounter() = default;

std::vector<int> WaitableCounter::descriptors() const { return {}; }

void WaitableCounter::store_and_wake(uint32_t value) {
  value_.store(value);
  syscall(SYS_futex, &value_, FUTEX_WAKE, INT_MAX);
}

bool WaitableCounter::wait_for_change(uint32_t old_value, Clock::time_point deadline) {
  // FUTEX_WAIT_BITSET takes an absolute time on CLOCK_MONOTONIC, which is the steady clock.
  const int64_t deadline_ns = std::chrono::nanoseconds(deadline.time_since_epoch()).count();
  const timespec until{deadline_ns / 1'000'000'000, deadline_ns % 1'000'000'000};
  while (load() == old_value && Clock::now() < deadline)
    syscall(SYS_futex, &value_, FUTEX_WAIT_BITSET, old_value, &until, nullptr, FUTEX_BITSET_MATCH_ANY);
  return load() != old_value;
}

}  // namespace weft::platform
