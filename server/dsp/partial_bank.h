#pragma once

#include <cstdint>
#include <vector>

#include "dsp/bank.h"

namespace weft {

/// The partial kernel: a bank of sine oscillators. Write `frequency` and `amplitude`, then call `render`.
/// Phases are integers, so pitch never drifts; its resolution is the sample rate / 2^32.
class PartialBank {
 public:
  /// To avoid aliasing, partials fade out between these frequencies, in cycles per frame.
  static constexpr float kFadeStart = 0.42F;
  static constexpr float kFadeEnd = 0.48F;

  explicit PartialBank(int capacity);

  /// Adds `frames` of the first `count` partials to `out`. Each amplitude ramps linearly from its value at
  /// the end of the last span. Amplitudes from `count` up to the next multiple of kBankBlock must be 0.
  void render(int count, GroupFrames& out, int frames);

  /// Makes the first `count` partials start their next span from silence.
  void silence(int count) { std::fill_n(level_.begin(), count, 0); }

  std::vector<float> frequency;  ///< cycles per frame, at least 0
  std::vector<float> amplitude;  ///< at the end of the span
  std::vector<int32_t> phase;    ///< 2^32 is one cycle

 private:
  std::vector<float> level_;
};

}  // namespace weft
