#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/units.h"

namespace weft {

enum class FilterKind : uint8_t { kOff, kLow, kBand, kHigh };

/// One grain's two-pole filter: a trapezoidal state-variable filter. It is written as changes to its two
/// states, because those keep their precision in floats even at the lowest cutoff. For each input x:
///
///     band_change = coupling (x - low) - band_loss band
///     low_change = low_gain (x - low) + coupling band
///     output = input_mix x + band_mix (band + band_change) + low_mix (low + low_change)
///
/// and then each state moves by twice its change.
struct GrainFilter {
  static constexpr double kHighestCutoff = 0.48;  ///< cycles per frame

  /// `cutoff` is in cycles per frame. A low-pass or high-pass has a gain of `q` there. A band-pass has a gain
  /// of 1, and is `cutoff` / `q` wide between its -3 dB points.
  static GrainFilter design(FilterKind kind, double cutoff, double q) {
    cutoff = std::min(cutoff, kHighestCutoff);
    const double g = std::tan(kPi * cutoff);
    // The bilinear transform narrows a band toward Nyquist, which this damping undoes.
    const double damping = kind == FilterKind::kBand
                               ? std::tan(kPi * std::min(cutoff / q, kHighestCutoff)) * (1 + g * g) / g
                               : 1 / q;
    const double scale = 1 / (1 + g * (g + damping));
    const bool high = kind == FilterKind::kHigh;
    return {.coupling = static_cast<float>(g * scale),
            .band_loss = static_cast<float>(1 - scale),
            .low_gain = static_cast<float>(g * g * scale),
            .input_mix = high ? 1.0F : 0.0F,
            .band_mix = static_cast<float>(kind == FilterKind::kLow ? 0
                                           : high                   ? -damping
                                                                    : damping),
            .low_mix = kind == FilterKind::kBand ? 0.0F
                       : high                    ? -1.0F
                                                 : 1.0F};
  }

  float coupling = 0;
  float band_loss = 0;
  float low_gain = 0;
  float input_mix = 0;
  float band_mix = 0;
  float low_mix = 0;
  float band = 0;
  float low = 0;
};

}  // namespace weft
