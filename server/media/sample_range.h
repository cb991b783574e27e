#pragma once

#include <algorithm>
#include <array>
#include <span>

namespace weft {

/// The lowest and the highest of some samples, widened to include 0: one column of a drawn waveform.
struct SampleRange {
  static SampleRange of(std::span<const float> samples) {
    // Several running extremes, so that the compiler can keep them in a vector.
    constexpr size_t kAtOnce = 8;
    std::array<float, kAtOnce> lows{};
    std::array<float, kAtOnce> highs{};
    for (; samples.size() >= kAtOnce; samples = samples.subspan(kAtOnce)) {
      for (size_t i = 0; i < kAtOnce; ++i) {
        lows[i] = std::min(lows[i], samples[i]);
        highs[i] = std::max(highs[i], samples[i]);
      }
    }
    SampleRange range{std::ranges::min(lows), std::ranges::max(highs)};
    for (const float sample : samples) range.include({sample, sample});
    return range;
  }

  void include(SampleRange other) { *this = {std::min(low, other.low), std::max(high, other.high)}; }

  float low = 0;
  float high = 0;
};

}  // namespace weft
