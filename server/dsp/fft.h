#pragma once

#include <complex>
#include <memory>
#include <span>

struct kiss_fftr_state;

namespace weft {

using Complex = std::complex<float>;

/// The Fourier transform of `size` real samples, an even number, to size / 2 + 1 bins and back. There and
/// back multiplies by `size`. Only the constructor allocates.
class RealFft {
 public:
  explicit RealFft(int size);

  void forward(std::span<const float> samples, std::span<Complex> bins);
  void inverse(std::span<const Complex> bins, std::span<float> samples);

 private:
  std::unique_ptr<kiss_fftr_state, void (*)(void*)> forward_, inverse_;
};

}  // namespace weft
