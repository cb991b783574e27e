#pragma once

#include <cmath>
#include <numbers>

#include "base/units.h"

namespace weft {

/// A two-pole Butterworth filter whose cutoff may change while it runs. Two in series make one side of a
/// Linkwitz-Riley crossover. The cutoff is in cycles per frame, below 0.5.
class Butterworth {
 public:
  /// With a cutoff of 0 it passes everything.
  void high_pass(float* samples, int frames, double cutoff) { run<true>(samples, frames, cutoff); }
  void low_pass(float* samples, int frames, double cutoff) { run<false>(samples, frames, cutoff); }
  /// Whether silence in would give silence out.
  [[nodiscard]] bool at_rest() const { return band_ == 0 && low_ == 0; }

 private:
  template <bool kHighPass>
  void run(float* samples, int frames, double cutoff) {
    if (kHighPass && cutoff <= 0 && at_rest()) return;
    constexpr double kDamping = std::numbers::sqrt2;
    // At a cutoff of 0 the integrators would hold their values for ever, as a DC offset, so let them leak.
    const double leak = cutoff > 0 ? 1 : 0.995;
    const double g = std::tan(kPi * cutoff);
    const double scale = 1 / (1 + g * (g + kDamping));
    for (int i = 0; i < frames; ++i) {
      const double high = (samples[i] - (g + kDamping) * band_ - low_) * scale;
      const double band = g * high + band_;
      const double low = g * band + low_;
      band_ = (g * high + band) * leak;
      low_ = (g * band + low) * leak;
      samples[i] = static_cast<float>(kHighPass ? high : low);
    }
    if (std::abs(band_) + std::abs(low_) < 1e-12) *this = {};
  }

  double band_ = 0;
  double low_ = 0;
};

}  // namespace weft
