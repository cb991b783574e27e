#pragma once

#include <cmath>
#include <numbers>

#include "base/units.h"

namespace weft {

/// A two-pole Butterworth filter whose corner may move while it plays. Two in a row make one side of a
/// Linkwitz-Riley crossover. A corner is in cycles per frame, below 0.5.
class Butterworth {
 public:
  /// With a corner of 0 it passes everything.
  void high_pass(float* samples, int frames, double corner) { run<true>(samples, frames, corner); }
  void low_pass(float* samples, int frames, double corner) { run<false>(samples, frames, corner); }
  /// Whether silence in would give silence out.
  [[nodiscard]] bool at_rest() const { return band_ == 0 && low_ == 0; }

 private:
  template <bool kHigh>
  void run(float* samples, int frames, double corner) {
    if (kHigh && corner <= 0 && at_rest()) return;
    constexpr double kDamping = std::numbers::sqrt2;
    // With no corner the integrators would hold their charge for ever, as an offset.
    const double leak = corner > 0 ? 1 : 0.995;
    const double g = std::tan(kPi * corner);
    const double scale = 1 / (1 + g * (g + kDamping));
    for (int i = 0; i < frames; ++i) {
      const double high = (samples[i] - (g + kDamping) * band_ - low_) * scale;
      const double band = g * high + band_;
      const double low = g * band + low_;
      band_ = (g * high + band) * leak;
      low_ = (g * band + low) * leak;
      samples[i] = static_cast<float>(kHigh ? high : low);
    }
    if (std::abs(band_) + std::abs(low_) < 1e-12) *this = {};
  }

  double band_ = 0;
  double low_ = 0;
};

}  // namespace weft
