#include "dsp/sinc.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/units.h"
#include "dsp/grain.h"

namespace weft {
namespace {

constexpr int kFiltersPerOctave = 4;

SincFilter make_sinc_filter(int index) {
  const double max_ratio = std::exp2(static_cast<double>(index) / kFiltersPerOctave);
  const double half_length = SincFilter::kHalfLength * max_ratio;
  // A longer filter is smoother, so it needs fewer phases for the same error, -100 dB.
  SincFilter filter{max_ratio, 32 * static_cast<int>(std::ceil(half_length / 16)),
                    8 - index / kFiltersPerOctave};
  const int phases = 1 << filter.phase_bits;
  filter.rows.resize(static_cast<size_t>(phases + 1) * filter.taps);
  const double radians_per_sample = 2 * kPi * SincFilter::kCutoff / max_ratio;
  const std::complex<double> sinc_rotation = std::polar(1.0, radians_per_sample / phases);
  const std::complex<double> window_rotation = std::polar(1.0, kPi / half_length / phases);
  std::complex<double> sinc_phasor = 1;
  std::complex<double> window_phasor = 1;
  // Walk outward from the filter's centre, one phase at a time, and write each weight to both sides.
  for (int step = 0; step < half_length * phases;
       ++step, sinc_phasor *= sinc_rotation, window_phasor *= window_rotation) {
    const double c = window_phasor.real();
    const double nuttall =
        0.355768 + 0.487396 * c + 0.144232 * (2 * c * c - 1) + 0.012604 * (4 * c * c - 3) * c;
    const auto weight = static_cast<float>(
        nuttall * (step == 0 ? radians_per_sample : sinc_phasor.imag() * phases / step) / kPi);
    for (const int offset : {step, -step}) {
      const int tap = ((offset + phases - 1) >> filter.phase_bits) + filter.taps / 2 - 1;
      const int phase = -offset & (phases - 1);
      filter.rows[phase * filter.taps + tap] = weight;
      if (phase == 0 && tap + 1 < filter.taps) filter.rows[phases * filter.taps + tap + 1] = weight;
    }
  }
  return filter;
}

}  // namespace

const SincFilter& SincFilter::for_ratio(double ratio) {
  static const std::vector<SincFilter> filters = [] {
    std::vector<SincFilter> all;
    while (all.empty() || all.back().max_ratio < Grain::kMaxRatio)
      all.push_back(make_sinc_filter(static_cast<int>(all.size())));
    return all;
  }();
  return *std::ranges::lower_bound(filters.begin(), filters.end() - 1, ratio, {}, &SincFilter::max_ratio);
}

}  // namespace weft
