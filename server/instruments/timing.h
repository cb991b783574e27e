#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>

#include "base/audio.h"

namespace weft {

/// Ticks on whole frames, without drift, at a rate that may change at any time.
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
  /// Parameters are floats, so a period that is meant to be a whole number of frames may be slightly longer.
  static constexpr double kSlackFrames = 0.01;

  double sample_rate_;
  double per_frame_ = 0;
  double phase_ = 0;
};

/// The most work that a model may do in a second, in the model's own units. A model that would exceed it
/// steps more slowly.
struct WorkBudget {
  double per_second;
  const char* formula;  ///< how the work is counted, for the warning: "cells x rate"

  /// `wanted_hz`, or the highest step rate that the budget allows if that is lower.
  [[nodiscard]] double limited_rate(double wanted_hz, double work_per_step) const {
    return std::min(wanted_hz, per_second / work_per_step);
  }

  /// Whether a step is large enough, over half a millisecond's budget, to be spread evenly over its period. A
  /// smaller one is done when it falls due, and so uses the newest parameters.
  [[nodiscard]] bool should_spread(double work_per_step) const { return work_per_step > per_second / 2000; }

  /// Says that the model is slowed, or is empty if it is not.
  [[nodiscard]] std::string warning(double wanted_hz, double work_per_step) const;
};

/// A token bucket for one-off work, such as refilling a grid. It lets the work finish as soon as it can
/// without overloading any one block.
class WorkPacer {
 public:
  WorkPacer(const WorkBudget& budget, double sample_rate)
      : per_frame_(2 * budget.per_second / sample_rate), credit_(max_credit()) {}

  /// Adds credit for `frames` of elapsed time, up to one quantum's worth.
  void replenish(int frames) { credit_ = std::min(credit_ + per_frame_ * frames, max_credit()); }
  /// Returns false if no credit is left. Otherwise it charges for `work`, which may overdraw the credit.
  bool try_spend(double work) {
    if (credit_ <= 0) return false;
    credit_ -= work;
    return true;
  }

 private:
  [[nodiscard]] double max_credit() const { return per_frame_ * kQuantumFrames; }

  double per_frame_;
  double credit_;
};

/// Times a linear ramp of a fixed number of frames, span by span. The caller holds the value.
class RampTimer {
 public:
  void start(double frames) { frames_left_ = static_cast<int>(frames); }
  [[nodiscard]] bool running() const { return frames_left_ > 0; }

  /// Advances by `frames`, and returns the fraction of the remaining distance to cover in them: 1 at and
  /// after the ramp's end.
  float advance(int frames) {
    const float fraction =
        frames < frames_left_ ? static_cast<float>(frames) / static_cast<float>(frames_left_) : 1;
    frames_left_ = std::max(frames_left_ - frames, 0);
    return fraction;
  }

 private:
  int frames_left_ = 0;
};

}  // namespace weft
