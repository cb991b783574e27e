#pragma once

#include <vector>

namespace weft {

/// The anti-aliasing filter for reading a signal faster than it was sampled: a sinc under a Nuttall window,
/// 32 output frames long. It is flat to at least 0.3 of the output rate, and any aliases land above 0.45 of
/// it.
struct SincFilter {
  static constexpr double kCutoff = 0.42;  ///< cycles per output frame, at `max_ratio`
  static constexpr int kHalfLength = 16;   ///< output frames, at `max_ratio`

  /// There is one filter for each quarter octave of ratio. The first call builds them all, so it must not
  /// come from the audio thread.
  static const SincFilter& for_ratio(double ratio);

  double max_ratio;  ///< the highest playback ratio that it serves
  int taps;          ///< a multiple of 32; tap `taps` / 2 - 1 is at the whole part of the read position
  int phase_bits;
  /// The polyphase table: a row of `taps` weights for each of 2^`phase_bits` + 1 evenly spaced fractional
  /// positions, from 0 to 1 inclusive.
  std::vector<float> rows;
};

}  // namespace weft
