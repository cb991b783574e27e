#include "platform/waitable_counter.h"

#include <sys/select.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <tuple>

#include "platform/portable/descriptor.h"

// A waiter sleeps on a pipe, and each byte in the pipe wakes one. POSIX has nothing else that wakes another
// process, takes no lock, and has a timed wait on macOS.
namespace weft::platform {
namespace {

constexpr size_t kWaiterLimit = 256;

/// Returns early if a signal comes, or if another waiter gets the byte first.
void take_byte(int pipe_end, int64_t timeout_ns) {
  const timespec timeout{timeout_ns / 1'000'000'000, timeout_ns % 1'000'000'000};
  fd_set readable;
  FD_ZERO(&readable);
  FD_SET(pipe_end, &readable);
  char byte = 0;
  if (pselect(pipe_end + 1, &readable, nullptr, nullptr, &timeout, nullptr) > 0)
    std::ignore = read(pipe_end, &byte, 1);
}

}  // namespace

WaitableCounter::WaitableCounter(size_t max_waiters) : max_waiters_(std::min(max_waiters, kWaiterLimit)) {
  const auto usable = [](int end) {
    return end >= 0 && end < FD_SETSIZE && fcntl(end, F_SETFL, O_NONBLOCK) == 0;
  };
  if (pipe(pipe_.data()) == 0) {
    for (int& end : pipe_) end = renumber_for_child(end);
  }
  if (usable(pipe_[0]) && usable(pipe_[1])) return;
  for (const int end : pipe_) close(end);
  throw std::system_error(EMFILE, std::generic_category(), "cannot make a pipe");
}

WaitableCounter::~WaitableCounter() {
  for (const int end : pipe_) close(end);
}

std::vector<int> WaitableCounter::descriptors() const { return {pipe_.begin(), pipe_.end()}; }

void WaitableCounter::store_and_wake(uint32_t value) {
  static constexpr std::array<char, kWaiterLimit> kWakeBytes{};
  // A waiter counts itself and then reads the value, so either it sees this value or it is counted here.
  value_.store(value);
  // A process that was killed while it waited stays counted, so the count needs a bound.
  const size_t waiters = std::min<size_t>(waiters_, max_waiters_);
  if (waiters > 0) std::ignore = write(pipe_[1], kWakeBytes.data(), waiters);
}

bool WaitableCounter::wait_for_change(uint32_t old_value, Clock::time_point deadline) {
  while (load() == old_value) {
    const int64_t left_ns = std::chrono::nanoseconds(deadline - Clock::now()).count();
    if (left_ns <= 0) return false;
    ++waiters_;
    if (load() == old_value) take_byte(pipe_[0], left_ns);
    --waiters_;
  }
  return true;
}

}  // namespace weft::platform
