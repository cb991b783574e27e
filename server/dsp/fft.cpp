#include "dsp/fft.h"

#include <kiss_fftr.h>

#include <cstdlib>

#include "base/assert.h"

namespace weft {

RealFft::RealFft(int size)
    : size_(size),
      forward_(kiss_fftr_alloc(size, 0, nullptr, nullptr), std::free),
      inverse_(kiss_fftr_alloc(size, 1, nullptr, nullptr), std::free) {}

void RealFft::forward(std::span<const float> samples, std::span<Complex> bins) {
  WEFT_ASSERT(samples.size() >= size_ && bins.size() > size_ / 2);
  kiss_fftr(forward_.get(), samples.data(), reinterpret_cast<kiss_fft_cpx*>(bins.data()));
}

void RealFft::inverse(std::span<const Complex> bins, std::span<float> samples) {
  WEFT_ASSERT(samples.size() >= size_ && bins.size() > size_ / 2);
  kiss_fftri(inverse_.get(), reinterpret_cast<const kiss_fft_cpx*>(bins.data()), samples.data());
}

}  // namespace weft
