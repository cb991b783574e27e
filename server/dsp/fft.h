#pragma once

#include <complex>
#include <memory>
#include <span>

struct kiss_fftr_state;

namespace weft {

using Complex = std::complex<float>;

// std::norm and the product of std::complex take slow paths that guard against infinities.
inline float power_of_bin(Complex bin) { return bin.real() * bin.real() + bin.imag() * bin.imag(); }
inline Complex complex_product(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// The FFT of `size` real samples, an even number, to size / 2 + 1 bins, and its inverse. Neither is
/// normalised, so a round trip multiplies by `size`. Only the constructor allocates.
class RealFft {
 public:
  explicit RealFft(int size);

  void forward(std::span<const float> samples, std::span<Complex> bins);
  void inverse(std::span<const Complex> bins, std::span<float> samples);

 private:
  size_t size_;
  std::unique_ptr<kiss_fftr_state, void (*)(void*)> forward_, inverse_;
};

}  // namespace weft
