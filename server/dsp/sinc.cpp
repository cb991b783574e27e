#include "dsp/sinc.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/units.h"
#include "dsp/grain.h"

namespace weft {
namespace {

constexpr int kFiltersPerOctave = 4;

SincFilter make_sinc_filter(int number) {
  const double stretch = std::exp2(static_cast<double>(number) / kFiltersPerOctave);
  const double reach = SincFilter::kHalfLength * stretch;
  // A longer filter is smoother, so it needs fewer phases for the same error, -100 dB.
  SincFilter filter{stretch, 32 * static_cast<int>(std::ceil(reach / 16)), 8 - number / kFiltersPerOctave};
  const int phases = 1 << filter.phase_bits;
  filter.rows.resize(static_cast<size_t>(phases + 1) * filter.taps);
  const double speed = 2 * kPi * SincFilter::kCutoff / stretch;
  const std::complex<double> wave_turn = std::polar(1.0, speed / phases);
  const std::complex<double> window_turn = std::polar(1.0, kPi / reach / phases);
  std::complex<double> wave = 1;
  std::complex<double> window = 1;
  // Outward from the middle, in steps of one phase, to both sides.
  for (int step = 0; step < reach * phases; ++step, wave *= wave_turn, window *= window_turn) {
    const double c = window.real();
    const double nuttall =
        0.355768 + 0.487396 * c + 0.144232 * (2 * c * c - 1) + 0.012604 * (4 * c * c - 3) * c;
    const auto weight = static_cast<float>(nuttall * (step == 0 ? speed : wave.imag() * phases / step) / kPi);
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
    while (all.empty() || all.back().stretch < Grain::kMaxRatio)
      all.push_back(make_sinc_filter(static_cast<int>(all.size())));
    return all;
  }();
  return *std::ranges::lower_bound(filters.begin(), filters.end() - 1, ratio, {}, &SincFilter::stretch);
}

}  // namespace weft
