#pragma once

#include <vector>

#include "base/audio.h"

namespace weft {

/// Brings an oversampled signal down to the sample rate. It is flat to 0.4 of that rate, is 90 dB down
/// from 0.6, and delays by 16 frames. Only the constructor allocates.
class Decimator {
 public:
  static constexpr int kHighestFactor = 16;

  Decimator();

  /// Resets the filter for `factor`, a power of two. Its history is filled with the first input sample, so
  /// the output starts without a step.
  void restart(int factor);
  [[nodiscard]] int factor() const { return factor_; }

  /// The buffer for the next `frames` x `factor` input samples. A kernel may write one vector past them.
  float* input() { return &samples_[taps().size()]; }
  /// Filters what was written to `input()` into `frames` output samples, at most a quantum.
  void read(float* out, int frames);

 private:
  [[nodiscard]] const std::vector<float>& taps() const { return filters_[factor_]; }

  std::vector<std::vector<float>> filters_;  ///< indexed by factor
  std::vector<float> samples_;
  int factor_ = 1;
  bool needs_history_ = true;
};

}  // namespace weft
