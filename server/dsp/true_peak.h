#pragma once

#include <array>

#include "base/audio.h"

namespace weft {

/// Estimates the peaks of the waveform between the samples, as a converter or a resampler rebuilds it.
class TruePeakDetector {
 public:
  /// No true peak that it finds is more than this many times the largest sample.
  static constexpr float kMaxOvershoot = 4;

  /// The true peaks in the half quantum before, and the half quantum after, the point where two quanta meet.
  struct Peaks {
    float before = 0;
    float after = 0;
    /// By how much either may fall short of an ideal filter's result. It comes from sound near half the rate.
    float uncertainty = 0;
  };

  TruePeakDetector();

  /// The rest of the two quanta is what the filters need on either side. Does not allocate.
  [[nodiscard]] Peaks around_boundary(const Channel& earlier, const Channel& later) const;

 private:
  std::array<float, kQuantumFrames> midpoint_taps_{};
  std::array<float, kQuantumFrames> nyquist_taps_{};
};

}  // namespace weft
