#pragma once

#include <vector>

namespace weft {

/// A low-pass for reading a signal faster than it was sampled: a sinc under a Nuttall window, 32 output
/// frames long. It is flat to 0.3 of the output rate or more, and what it lets alias lands above 0.45 of it.
struct SincFilter {
  static constexpr double kCutoff = 0.42;  ///< of the output rate, at a ratio of `stretch`
  static constexpr int kHalfLength = 16;   ///< likewise, in output frames

  /// There is one for each quarter of an octave. The first call makes them all, and so is not for the audio
  /// thread.
  static const SincFilter& for_ratio(double ratio);

  double stretch;  ///< the highest ratio that it serves
  int taps;        ///< a multiple of 32, of which the middle one, rounded down, is at the place that is read
  int phase_bits;
  /// For each of 2^`phase_bits` + 1 even steps from one sample to the next, the weights of `taps` samples.
  std::vector<float> rows;
};

}  // namespace weft
