#include <complex>
#include <span>
#include <utility>

#include "base/assert.h"
#include "dsp/convolver.h"
#include "dsp/mixing.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/convolver_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {
namespace {

using Spectrum = StereoConvolver::Spectrum;
using Roots = std::span<const std::complex<float>>;

/// The FFT of several signals at once, one in each lane. It takes two quanta as the real and the imaginary
/// part of a polynomial, and evaluates that at the 64th roots of i. Each stage splits a remainder modulo
/// z^2n - r^2 into those modulo z^n - r and z^n + r.
struct LaneFft {
  alignas(64) std::array<std::array<float, kLanes>, kQuantumFrames> real{}, imaginary{};

  template <bool kInverse>
  HWY_INLINE void stage(int n, Roots roots) {
    for (int start = 0; start < kQuantumFrames; start += 2 * n) {
      const std::complex<float> root = roots[(kQuantumFrames + start) / (2 * n)];
      const Floats cosine = splat(root.real());
      const Floats sine = splat(kInverse ? -root.imag() : root.imag());
      for (int low = start, high = start + n; low < start + n; ++low, ++high) {
        if (kInverse) sum_and_difference(low, high);
        const Floats x = hn::Load(kF, real[high].data());
        const Floats y = hn::Load(kF, imaginary[high].data());
        hn::Store(hn::NegMulAdd(y, sine, hn::Mul(x, cosine)), kF, real[high].data());
        hn::Store(hn::MulAdd(x, sine, hn::Mul(y, cosine)), kF, imaginary[high].data());
        if (!kInverse) sum_and_difference(low, high);
      }
    }
  }

  HWY_INLINE void sum_and_difference(int low, int high) {
    for (auto* part : {&real, &imaginary}) {
      const Floats a = hn::Load(kF, (*part)[low].data());
      const Floats b = hn::Load(kF, (*part)[high].data());
      hn::Store(hn::Add(a, b), kF, (*part)[low].data());
      hn::Store(hn::Sub(a, b), kF, (*part)[high].data());
    }
  }
};

/// Replaces each of at most kLanes `spectra` with its transform.
template <bool kInverse>
HWY_INLINE void transform_lanes(std::span<Spectrum> spectra, Roots roots) {
  LaneFft fft;
  for (size_t lane = 0; lane < spectra.size(); ++lane) {
    for (int i = 0; i < kQuantumFrames; ++i) {
      fft.real[i][lane] = spectra[lane].real[i];
      fft.imaginary[i][lane] = spectra[lane].imaginary[i];
    }
  }
  for (int n = 1; n < kQuantumFrames; n *= 2)
    fft.stage<kInverse>(kInverse ? n : kQuantumFrames / 2 / n, roots);
  for (size_t lane = 0; lane < spectra.size(); ++lane) {
    for (int i = 0; i < kQuantumFrames; ++i) {
      spectra[lane].real[i] = fft.real[i][lane];
      spectra[lane].imaginary[i] = fft.imaginary[i][lane];
    }
  }
}

}  // namespace

void transform_kernel(std::span<Spectrum> spectra, Roots roots, bool inverse) {
  for (size_t first = 0; first < spectra.size(); first += kLanes) {
    const std::span<Spectrum> batch =
        spectra.subspan(first, std::min<size_t>(kLanes, spectra.size() - first));
    inverse ? transform_lanes<true>(batch, roots) : transform_lanes<false>(batch, roots);
  }
}

/// Adds the product of `in` with each of `filters` to the ring `sums`, starting at `index`.
void add_products_kernel(const Spectrum& in, const Spectrum* filters, std::span<Spectrum> sums,
                         size_t index) {
  for (const Spectrum& filter : std::span(filters, sums.size())) {
    Spectrum& sum = sums[index];
    if (++index == sums.size()) index = 0;
    for (int k = 0; k < kQuantumFrames; k += kLanes) {
      const Floats a = hn::Load(kF, &in.real[k]);
      const Floats b = hn::Load(kF, &in.imaginary[k]);
      const Floats c = hn::Load(kF, &filter.real[k]);
      const Floats d = hn::Load(kF, &filter.imaginary[k]);
      hn::Store(hn::NegMulAdd(b, d, hn::MulAdd(a, c, hn::Load(kF, &sum.real[k]))), kF, &sum.real[k]);
      hn::Store(hn::MulAdd(b, c, hn::MulAdd(a, d, hn::Load(kF, &sum.imaginary[k]))), kF, &sum.imaginary[k]);
    }
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(transform_kernel);
HWY_EXPORT(add_products_kernel);

namespace {

/// The r of each split in LaneFft, as a binary tree: the children of r are the square roots of r and of -r.
const auto kSplitRoots = [] {
  std::array<double, kQuantumFrames> angles{0, kPi / 4};
  std::array<std::complex<float>, kQuantumFrames> roots;
  for (size_t node = 1; node < roots.size(); ++node) {
    if (node > 1) angles[node] = (angles[node / 2] + (node % 2 == 0 ? 0 : kPi)) / 2;
    roots[node] = std::complex<float>(std::polar(1.0, angles[node]));
  }
  return roots;
}();

void transform(std::span<StereoConvolver::Spectrum> spectra, bool inverse) {
  HWY_DYNAMIC_DISPATCH(transform_kernel)(spectra, kSplitRoots, inverse);
}

}  // namespace

StereoConvolver::StereoConvolver(const std::vector<std::array<std::vector<float>, 2>>& responses)
    : sums_(2 * ((responses[0][0].size() + kQuantumFrames - 1) / kQuantumFrames)),
      filters_(responses.size() * sums_.size()) {
  for (size_t input = 0; input < responses.size(); ++input) {
    for (size_t output = 0; output < 2; ++output) {
      const std::vector<float>& response = responses[input][output];
      WEFT_ASSERT(response.size() == responses[0][0].size());
      // The transform and its inverse together multiply by kQuantumFrames.
      for (size_t i = 0; i < response.size(); ++i) {
        Spectrum& filter = filters_[input * sums_.size() + 2 * (i / kQuantumFrames) + output];
        filter.real[i % kQuantumFrames] = response[i] / kQuantumFrames;
      }
    }
  }
  transform(filters_, false);
}

void StereoConvolver::process(const Bus& inputs, Bus& out) {
  WEFT_ASSERT(filters_.size() == inputs.size() * sums_.size() && out.size() >= 2);
  for (size_t input = 0; input < inputs.size();) {
    std::array<const Spectrum*, kVectorFloats> filters;
    size_t count = 0;
    for (; input < inputs.size() && count < batch_.size(); ++input) {
      if (measure_energy(inputs[input], kQuantumFrames).peak == 0) continue;
      std::copy_n(inputs[input].data(), kQuantumFrames, batch_[count].real.begin());
      batch_[count].imaginary.fill(0);
      filters[count++] = &filters_[input * sums_.size()];
    }
    transform(std::span(batch_).first(count), false);
    for (size_t i = 0; i < count; ++i)
      HWY_DYNAMIC_DISPATCH(add_products_kernel)(batch_[i], filters[i], sums_, ring_index_);
  }
  const std::span<Spectrum> due = std::span(sums_).subspan(ring_index_, 2);
  transform(due, true);
  for (size_t output = 0; output < 2; ++output) {
    for (int i = 0; i < kQuantumFrames; ++i)
      out[output][i] = due[output].real[i] + std::exchange(tails_[output][i], due[output].imaginary[i]);
    due[output] = {};
  }
  ring_index_ = (ring_index_ + 2) % sums_.size();
}

}  // namespace weft
#endif
