#pragma once

#include <cmath>
#include <numbers>

#include "base/units.h"

namespace weft {

/// A two-pole Butterworth high-pass whose corner may move while it plays.
class HighPass {
 public:
  /// `corner` is in cycles per frame, below 0.5. At 0 it passes everything.
  void process(float* samples, int frames, double corner) {
    if (corner <= 0 && band_ == 0 && low_ == 0) return;
    constexpr double kDamping = std::numbers::sqrt2;
    // With no corner the integrators would hold their charge for ever, as an offset.
    const double leak = corner > 0 ? 1 : 0.995;
    const double g = std::tan(kPi * corner);
    const double scale = 1 / (1 + g * (g + kDamping));
    for (int i = 0; i < frames; ++i) {
      const double high = (samples[i] - (g + kDamping) * band_ - low_) * scale;
      const double band = g * high + band_;
      band_ = (g * high + band) * leak;
      low_ = (2 * g * band + low_) * leak;
      samples[i] = static_cast<float>(high);
    }
    if (std::abs(band_) + std::abs(low_) < 1e-12) *this = {};
  }

 private:
  double band_ = 0;
  double low_ = 0;
};

}  // namespace weft
