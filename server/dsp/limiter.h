#pragma once

#include "base/audio.h"

namespace weft {

/// A peak limiter with one gain for all channels, so that the spatial image does not shift. It looks one
/// quantum ahead, and below its ceiling it passes every sample unchanged.
class Limiter {
 public:
  static constexpr float kCeiling = 0.891F;  // -1 dBFS

  Limiter(int channels, double sample_rate);

  /// Replaces the quantum in `bus` with the previous one, limited if `enabled`.
  void process(Bus& bus, bool enabled);

  /// Whether the last output of `process` had its gain reduced.
  [[nodiscard]] bool limiting() const { return limiting_; }

 private:
  Bus delayed_;
  float delayed_max_gain_ = 1;  ///< the highest gain that keeps `delayed_` under the ceiling
  float gain_ = 1;
  float release_factor_;
  int hold_quanta_;
  int hold_quanta_left_ = 0;
  bool primed_ = false;
  bool limiting_ = false;
};

}  // namespace weft
