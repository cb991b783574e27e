#include "dsp/spectrum.h"

#include <cmath>

#include "base/assert.h"
#include "base/units.h"

namespace weft {

SpectrumAnalyser::SpectrumAnalyser(int size)
    : fft_(size), window_(size), frame_(size), bins_(size / 2 + 1), magnitudes_(size / 2) {
  for (int i = 0; i < size; ++i)
    window_[i] = static_cast<float>((1 - std::cos(2 * kPi * i / size)) * 2 / size);
}

std::span<const float> SpectrumAnalyser::analyse(std::span<const float> samples, size_t start) {
  WEFT_ASSERT(samples.size() >= frame_.size());
  const size_t mask = frame_.size() - 1;
  for (size_t i = 0; i < frame_.size(); ++i) frame_[i] = samples[(start + i) & mask] * window_[i];
  fft_.forward(frame_, bins_);
  for (size_t i = 0; i < magnitudes_.size(); ++i) {
    magnitudes_[i] = std::sqrt(power_of_bin(bins_[i]));
  }
  return magnitudes_;
}

}  // namespace weft
