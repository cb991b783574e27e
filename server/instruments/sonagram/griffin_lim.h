#pragma once

#include <array>

#include "base/job.h"
#include "instruments/sonagram/frequency_axis.h"
#include "media/plane.h"

namespace weft::sonagram {

/// The FFT size for making and playing a reconstruction: about 43 ms. Its frames overlap four times.
int fft_size_frames(double sample_rate);

/// A seamless loop of sound whose spectrogram approximates a picture, found by Griffin and Lim's phase
/// reconstruction with momentum.
class Reconstruction : public Asset {
 public:
  /// A longer picture is reconstructed at this length, and time-stretched as it plays.
  static constexpr double kLongestSeconds = 60;
  static constexpr double kHighestRatio = 4;

  /// Slow. Incomplete if `job` is cancelled. `axis` is in cycles per frame.
  Reconstruction(const Plane& picture, const FrequencyAxis& axis, double seconds, int iterations,
                 uint64_t seed, double sample_rate, Job& job);

  [[nodiscard]] int frames() const { return frames_; }
  /// The start of a copy that is band-limited for reading at `ratio`. The loop is repeated on both sides as
  /// far as the phase vocoder reads.
  [[nodiscard]] const float* samples(double ratio) const;

 private:
  int frames_;
  int margin_frames_;
  double highest_frequency_;  ///< cycles per frame
  /// The sound at full bandwidth, then without its top octave, then without its top two.
  std::array<std::vector<float>, 3> band_limited_;
};

}  // namespace weft::sonagram
