#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include <string>

#include "control/host.h"

namespace weft {

/// A progress bar on standard error, if that is a terminal.
class ProgressBar {
 public:
  explicit ProgressBar(double total_seconds) : total_seconds_(total_seconds) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() {
    if (shown_) std::fputs("\r\033[K", stderr);
  }

  void show(double done_seconds) {
    constexpr int kWidth = 32;
    constexpr double kRedrawSeconds = 0.1;
    if (!terminal_ || Now::read().seconds < next_draw_seconds_) return;
    next_draw_seconds_ = Now::read().seconds + kRedrawSeconds;
    const double share = done_seconds / total_seconds_;
    fmt::print(stderr, "\r[{:<{}}] {:3.0f}%  {:.1f} of {:.1f} s",
               std::string(static_cast<size_t>(share * kWidth), '#'), kWidth, 100 * share, done_seconds,
               total_seconds_);
    shown_ = true;
  }

 private:
  double total_seconds_;
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  bool shown_ = false;
  double next_draw_seconds_ = 0;
};

}  // namespace weft
