#include "dsp/decimator.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/assert.h"
#include "base/units.h"
#include "dsp/mixing.h"

namespace weft {
namespace {

constexpr int kFilterFrames = 32;

/// The modified Bessel function I0, as the sum of ((x/2)^k / k!)^2. libc++ lacks std::cyl_bessel_i.
double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-17 * sum; ++k) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

/// A sinc under a Kaiser window. With a factor of 1 it is a plain delay.
std::vector<float> decimation_filter(int factor) {
  constexpr double kBeta = 9.5;
  std::vector<float> taps(static_cast<size_t>(kFilterFrames) * factor);
  for (size_t i = 0; i < taps.size(); ++i) {
    const double frames = static_cast<double>(i) / factor - kFilterFrames / 2.0;
    const double sinc = frames == 0 ? 1 : std::sin(kPi * frames) / (kPi * frames);
    taps[i] =
        static_cast<float>(sinc * bessel_i0(kBeta * std::sqrt(1 - std::pow(2 * frames / kFilterFrames, 2))));
  }
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (float& tap : taps) tap = static_cast<float>(tap / sum);
  return taps;
}

}  // namespace

Decimator::Decimator()
    : filters_(kHighestFactor + 1),
      samples_((kFilterFrames + kQuantumFrames) * kHighestFactor + kVectorFloats) {
  for (int factor = 1; factor <= kHighestFactor; factor *= 2) filters_[factor] = decimation_filter(factor);
}

void Decimator::restart(int factor) {
  WEFT_ASSERT(factor >= 1 && factor <= kHighestFactor && !filters_[factor].empty());
  factor_ = factor;
  needs_history_ = true;
}

void Decimator::read(float* out, int frames) {
  WEFT_ASSERT(frames <= kQuantumFrames);
  if (std::exchange(needs_history_, false)) std::fill(samples_.data(), input(), *input());
  correlate(samples_.data(), factor_, taps(), {out, static_cast<size_t>(frames)});
  std::copy_n(samples_.begin() + frames * factor_, taps().size(), samples_.begin());
}

}  // namespace weft
