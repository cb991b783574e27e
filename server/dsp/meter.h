#pragma once

#include <cmath>

#include "dsp/mixing.h"

namespace weft {

/// RMS and peak levels with a meter's ballistics. Reading resets nothing, so any number of readers may poll
/// at any rate.
class Meter {
 public:
  explicit Meter(double sample_rate)
      : rms_rate_(static_cast<float>(1 / (kRmsSeconds * sample_rate))),
        peak_rate_(static_cast<float>(1 / (kPeakSeconds * sample_rate))) {}

  void add(Energy energy, int frames) {
    const auto length = static_cast<float>(frames);
    power_ += rms_rate_ * (energy.sum_of_squares - length * power_);
    peak_ = std::max(energy.peak, peak_ * (1 - peak_rate_ * length));
  }

  [[nodiscard]] float rms() const { return std::sqrt(power_); }
  [[nodiscard]] float peak() const { return peak_; }

 private:
  static constexpr double kRmsSeconds = 0.05;
  static constexpr double kPeakSeconds = 0.1;

  float rms_rate_;
  float peak_rate_;
  float power_ = 0;
  float peak_ = 0;
};

}  // namespace weft
