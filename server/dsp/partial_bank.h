#pragma once

#include <cstdint>
#include <vector>

#include "dsp/bank.h"

namespace weft {

/// The partial kernel: a bank of sines. Write `frequency` and `amplitude`, then render.
/// Phases are integers, so pitch never drifts; it is exact to the sample rate / 2^32.
class PartialBank {
 public:
  /// Partials fade out between these shares of the sample rate.
  static constexpr float kFadeStart = 0.42F;
  static constexpr float kFadeEnd = 0.48F;

  explicit PartialBank(int capacity);

  /// Adds `frames` of the first `count` partials to `out`. Each amplitude moves in a straight line from
  /// where the last span left it. Amplitudes from `count` up to the next whole block must be 0.
  void render(int count, GroupFrames& out, int frames);

  /// Has the first `count` partials start their next span from silence.
  void silence(int count) { std::fill_n(level_.begin(), count, 0); }

  std::vector<float> frequency;  ///< cycles per frame, at least 0
  std::vector<float> amplitude;  ///< at the end of the span
  std::vector<int32_t> phase;    ///< 2^32 to the turn

 private:
  std::vector<float> level_;
};

}  // namespace weft
