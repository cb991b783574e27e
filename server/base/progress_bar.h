#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

namespace weft {

/// A progress bar on standard error, if that is a terminal.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() {
    if (shown_) std::fputs("\r\033[K", stderr);
  }

  /// `share` runs from 0 to 1, and `text` follows the bar.
  template <typename... Args>
  void show(double share, fmt::format_string<Args...> text, Args&&... args) {
    constexpr int kWidth = 32;
    if (!terminal_ || Clock::now() < next_draw_) return;
    next_draw_ = Clock::now() + std::chrono::milliseconds(100);
    share = std::clamp(share, 0.0, 1.0);
    fmt::print(stderr, "\r[{:<{}}] {:3.0f}%  {}\033[K", std::string(static_cast<size_t>(share * kWidth), '#'),
               kWidth, 100 * share, fmt::format(text, std::forward<Args>(args)...));
    shown_ = true;
  }

 private:
  using Clock = std::chrono::steady_clock;

  bool terminal_ = isatty(STDERR_FILENO) != 0;
  bool shown_ = false;
  Clock::time_point next_draw_;
};

}  // namespace weft
