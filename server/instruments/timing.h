#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>

#include "base/audio.h"

namespace weft {

/// Ticks at a rate that may change at any time, on whole frames, without drift.
class Metronome {
 public:
  explicit Metronome(double sample_rate) : sample_rate_(sample_rate) {}

  void set_rate(double hz) { per_frame_ = hz / sample_rate_; }
  /// With 1, the first tick is due at once; with 0, after a period.
  void set_phase(double phase) { phase_ = phase; }
  /// How much of the present period has passed, from 0 to 1.
  [[nodiscard]] double phase() const { return std::clamp(phase_, 0.0, 1.0); }

  /// Frames until the next tick, but at most `limit`. 0 when one is due.
  [[nodiscard]] int frames_to_tick(int limit) const {
    if (per_frame_ <= 0) return limit;
    const double frames = std::ceil((1 - phase_) / per_frame_ - kSlackFrames);
    return static_cast<int>(std::clamp(frames, 0.0, static_cast<double>(limit)));
  }
  void advance(int frames) { phase_ += per_frame_ * frames; }
  /// Consumes a tick if one is due.
  bool tick() {
    if (frames_to_tick(1) > 0) return false;
    phase_ -= 1;
    return true;
  }

 private:
  /// Parameters are floats, so a period that is meant to be whole may be a hair over.
  static constexpr double kSlackFrames = 0.01;

  double sample_rate_;
  double per_frame_ = 0;
  double phase_ = 0;
};

/// The most work that a model may do in a second, in its own units. Past it, the model steps more slowly.
struct WorkBudget {
  double per_second;
  const char* formula;  ///< "cells x rate"

  [[nodiscard]] double rate(double wanted_hz, double work_per_step) const {
    return std::min(wanted_hz, per_second / work_per_step);
  }

  /// A step of little work is done when it falls due, with the newest parameters. One of more than half a
  /// millisecond's budget is spread evenly over its period.
  [[nodiscard]] bool spreads(double work_per_step) const { return work_per_step > per_second / 2000; }

  /// Empty while the model keeps its rate.
  [[nodiscard]] std::string warning(double wanted_hz, double work_per_step) const;
};

/// Paces work that should be done at once, such as refilling a grid, so that no block has too much of it.
class Allowance {
 public:
  Allowance(const WorkBudget& budget, double sample_rate)
      : per_frame_(2 * budget.per_second / sample_rate), balance_(most()) {}

  void earn(int frames) { balance_ = std::min(balance_ + per_frame_ * frames, most()); }
  /// True, and debited, unless the allowance is used up.
  bool spend(double work) {
    if (balance_ <= 0) return false;
    balance_ -= work;
    return true;
  }

 private:
  [[nodiscard]] double most() const { return per_frame_ * kQuantumFrames; }

  double per_frame_;
  double balance_;
};

/// Counts off a change that takes a fixed number of frames, span by span.
class Transition {
 public:
  void start(double frames) { frames_left_ = static_cast<int>(frames); }
  [[nodiscard]] bool running() const { return frames_left_ > 0; }

  /// The share of the way that still remains which the next `frames` cover: 1 once it is over.
  float take(int frames) {
    const float share =
        frames < frames_left_ ? static_cast<float>(frames) / static_cast<float>(frames_left_) : 1;
    frames_left_ = std::max(frames_left_ - frames, 0);
    return share;
  }

 private:
  int frames_left_ = 0;
};

}  // namespace weft
