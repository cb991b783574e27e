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

  /// The size / 2 bins from 0 Hz up, in which a sine on a bin reads as its amplitude. The frame starts
  /// at `start` and wraps round `samples`, which holds `size`. Valid until the next call.
  std::span<const float> analyse(std::span<const float> samples, size_t start = 0);

 private:
  RealFft fft_;
  std::vector<float> window_;
  std::vector<float> frame_;
  std::vector<Complex> bins_;
  std::vector<float> magnitudes_;
};

}  // namespace weft
