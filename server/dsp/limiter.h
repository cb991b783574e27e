#pragma once

#include "base/audio.h"

namespace weft {

/// A peak limiter with one gain for all channels, so that nothing moves in space. It looks one quantum
/// ahead, and below its ceiling it passes every sample unchanged.
class Limiter {
 public:
  static constexpr float kCeiling = 0.891F;  // -1 dBFS

  Limiter(int channels, double sample_rate);

  /// Takes a quantum in `bus`, and leaves there the one before it, limited if `enabled`.
  void process(Bus& bus, bool enabled);

  /// Whether the quantum that `process` last gave out was turned down.
  [[nodiscard]] bool limiting() const { return limiting_; }

 private:
  Bus held_;
  float held_allows_ = 1;  ///< the highest gain that keeps `held_` under the ceiling
  float gain_ = 1;
  float recovery_;
  int hold_quanta_;
  int hold_left_ = 0;
  bool primed_ = false;
  bool limiting_ = false;
};

}  // namespace weft
