#pragma once

#include "base/audio.h"
#include "dsp/true_peak.h"

namespace weft {

/// A true-peak limiter with one gain for all channels, so that the spatial image does not shift. It looks one
/// quantum ahead, and below its ceiling it passes every sample unchanged.
class Limiter {
 public:
  /// For samples: -1 dBFS. The waveform between them stays below -0.5 dBFS.
  static constexpr float kCeiling = 0.891F;

  Limiter(int channels, double sample_rate);

  /// Replaces the quantum in `bus` with the previous one, limited if `enabled`.
  void process(Bus& bus, bool enabled);

  /// Whether the last output of `process` had its gain reduced.
  [[nodiscard]] bool limiting() const { return limiting_; }

 private:
  TruePeakDetector detector_;
  Bus delayed_;
  std::vector<float> delayed_peaks_;  ///< each channel's largest sample
  float delayed_max_gain_ = 1;        ///< the highest safe gain for `delayed_`, as far as is known
  float gain_ = 1;
  float release_factor_;
  int hold_quanta_;
  int hold_quanta_left_ = 0;
  bool primed_ = false;
  bool limiting_ = false;
};

}  // namespace weft
