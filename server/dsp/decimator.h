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

  /// Starts afresh at `factor`, a power of two, as if the signal had always been what it first is.
  void restart(int factor);
  [[nodiscard]] int factor() const { return factor_; }

  /// Where to write the next `frames` x `factor` samples. There is room for a vector more.
  float* input() { return &samples_[taps().size()]; }
  /// At most a quantum.
  void read(float* out, int frames);

 private:
  [[nodiscard]] const std::vector<float>& taps() const { return filters_[factor_]; }

  std::vector<std::vector<float>> filters_;  ///< by factor
  std::vector<float> samples_;
  int factor_ = 1;
  bool fresh_ = true;
};

}  // namespace weft
