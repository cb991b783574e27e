#pragma once

#include <atomic>
#include <functional>
#include <thread>
#include <utility>

#include "base/assert.h"

namespace weft {

/// A thread that is asked to stop, and joined, when this is destroyed. It stands in for std::jthread, which
/// not every standard library has. Only the thread that owns it may call it.
class StoppableThread {
 public:
  StoppableThread() = default;
  StoppableThread(const StoppableThread&) = delete;
  StoppableThread& operator=(const StoppableThread&) = delete;
  ~StoppableThread() { stop(); }

  /// Runs `body(const std::atomic<bool>& stop)`, which must return soon after `stop` is set.
  template <typename Body>
  void start(Body body) {
    WEFT_ASSERT(!started());
    stop_ = false;
    thread_ = std::thread(std::move(body), std::cref(stop_));
  }

  /// Returns once the thread has ended. It can then be started again.
  void stop() {
    stop_ = true;
    if (started()) thread_.join();
  }

  [[nodiscard]] bool started() const { return thread_.joinable(); }
  std::thread::native_handle_type native_handle() { return thread_.native_handle(); }

 private:
  std::atomic<bool> stop_ = false;
  std::thread thread_;
};

}  // namespace weft
