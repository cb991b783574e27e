#include "dsp/true_peak.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "base/units.h"
#include "dsp/mixing.h"

namespace weft {
namespace {

/// The first doubling of the rate covers this many frames more at each end, for the second to read.
constexpr int kMarginFrames = 2;
constexpr int kDoubledFrames = kQuantumFrames + 2 * kMarginFrames;
/// The first doubling reads this many samples on either side of a midpoint.
constexpr int kMidpointReach = kQuantumFrames / 2 - kMarginFrames;
/// Half of the symmetric filter for the second doubling. It is flat within 0.2% up to a quarter of its rate.
constexpr std::array kQuarterPointTaps = {0.6106F, -0.1463F, 0.0443F, -0.0090F};
/// Of the level near half the rate. It covers white noise, as a filter of 512 taps rebuilds it.
constexpr float kUncertaintyShare = 0.75F;

/// The largest magnitude in `points`, leaving out the two at the ends. A parabola through each local maximum
/// and its neighbours finds the top between them.
float parabolic_peak(std::span<const float> points) {
  const float highest = measure_energy(points.subspan(1, points.size() - 2)).peak;
  float peak = highest;
  for (size_t i = 1; i + 1 < points.size(); ++i) {
    const float top = std::abs(points[i]);
    if (top <= 0.92F * highest) continue;  // the parabola adds less than that
    const float sign = std::copysign(1.0F, points[i]);
    const float rise = top - sign * points[i - 1];
    const float fall = top - sign * points[i + 1];
    if (rise > 0 && fall >= 0) peak = std::max(peak, top + (rise - fall) / (rise + fall) * (rise - fall) / 8);
  }
  return peak;
}

}  // namespace

TruePeakDetector::TruePeakDetector() {
  for (int tap = 0; tap < 2 * kMidpointReach; ++tap) {
    const double offset = tap + 0.5 - kMidpointReach;
    const double hamming = 0.54 + 0.46 * std::cos(kPi * offset / kMidpointReach);
    midpoint_taps_[tap] = static_cast<float>(hamming * std::sin(kPi * offset) / (kPi * offset));
    // A band-pass with a gain of 1 at half the rate
    nyquist_taps_[tap] = static_cast<float>((tap % 2 == 0 ? hamming : -hamming) / (1.08 * kMidpointReach));
  }
}

TruePeakDetector::Peaks TruePeakDetector::around_boundary(const Channel& earlier,
                                                          const Channel& later) const {
  std::array<float, 2 * kQuantumFrames + 2 * kMarginFrames> samples{};
  std::copy_n(later.data(), kQuantumFrames, std::copy_n(earlier.data(), kQuantumFrames, samples.begin()));

  // Midpoint i lies just before sample kMidpointReach + i.
  std::array<float, kDoubledFrames + 1> midpoints;
  std::array<float, kDoubledFrames + 1> near_nyquist;
  correlate(samples.data(), 1, midpoint_taps_, midpoints);
  correlate(samples.data(), 1, nyquist_taps_, near_nyquist);
  std::array<float, 2 * kDoubledFrames> doubled;
  for (size_t i = 0; i < kDoubledFrames; ++i) {
    doubled[2 * i] = midpoints[i];
    doubled[2 * i + 1] = samples[kMidpointReach + i];
  }

  // Four points to a frame, from a quarter of a frame before the first one that is measured
  constexpr size_t kFirst = size_t{2} * kMarginFrames;
  std::array<float, 4 * kQuantumFrames + 2> points;
  for (size_t i = 0; i < points.size() / 2; ++i) {
    float sum = 0;
    for (size_t tap = 0; tap < kQuarterPointTaps.size(); ++tap)
      sum += kQuarterPointTaps[tap] * (doubled[kFirst + i - 1 - tap] + doubled[kFirst + i + tap]);
    points[2 * i] = sum;
    points[2 * i + 1] = doubled[kFirst + i];
  }

  const auto peak_from = [&](size_t frame) {
    constexpr size_t kFrames = kQuantumFrames / 2;
    float peak = parabolic_peak(std::span(points).subspan(4 * frame, 4 * kFrames + 2));
    // Within 3% of half the rate, a midpoint depends on samples far beyond the filter's reach. Allow for them
    // by the level of that band. For a steady tone the two terms are in quadrature, and sum to its amplitude.
    for (size_t i = frame + kMarginFrames; i < frame + kMarginFrames + kFrames; ++i)
      peak = std::max(peak, std::abs(midpoints[i]) + std::abs(near_nyquist[i]));
    return peak;
  };
  return {peak_from(0), peak_from(kQuantumFrames / 2), kUncertaintyShare * measure_energy(near_nyquist).peak};
}

}  // namespace weft
