#pragma once

#include <span>
#include <vector>

#include "dsp/fft.h"

namespace weft {

/// Magnitude spectra of Hann-windowed frames. Only the constructor allocates.
class SpectrumAnalyser {
 public:
  /// `size` must be a power of two, 4 or more.
  explicit SpectrumAnalyser(int size);

  /// Returns size / 2 magnitudes from 0 Hz up, valid until the next call. A sine centred on a bin reads as
  /// its amplitude. `samples` is a ring buffer of `size` samples whose oldest is at `start`.
  std::span<const float> analyse(std::span<const float> samples, size_t start = 0);

 private:
  RealFft fft_;
  std::vector<float> window_;
  std::vector<float> frame_;
  std::vector<Complex> bins_;
  std::vector<float> magnitudes_;
};

}  // namespace weft
