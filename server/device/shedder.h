#pragma once

#include <algorithm>
#include <optional>

#include "dsp/grain_pool.h"

namespace weft {

/// Decides how many grains each instrument may have, so that rendering keeps within real time.
class Shedder {
 public:
  /// A buffer of `seconds` took `busy_seconds`, and the fullest instrument has `grains`. Returns a new ration
  /// if one is due.
  std::optional<int> observe(double seconds, double busy_seconds, int grains) {
    load_ += (busy_seconds - load_ * seconds) / std::max(kAverageSeconds, seconds);
    since_seconds_ += seconds;
    int wanted = ration_;
    if (load_ > kHighLoad && since_seconds_ > kAverageSeconds && grains > kFewest) {
      wanted =
          std::max(static_cast<int>(std::min(grains, ration_) * std::max(kAimedLoad / load_, 0.3)), kFewest);
      load_ = kAimedLoad;
    } else if (load_ < kLowLoad && since_seconds_ > kRecoverySeconds &&
               ration_ != GrainPool::kNoOverloadLimit) {
      wanted = ration_ > 2 * grains ? GrainPool::kNoOverloadLimit : ration_ + ration_ / 8;
    }
    if (wanted == ration_) return std::nullopt;
    since_seconds_ = 0;
    return ration_ = wanted;
  }

 private:
  static constexpr double kHighLoad = 0.8;
  static constexpr double kAimedLoad = 0.65;
  static constexpr double kLowLoad = 0.55;
  static constexpr double kAverageSeconds = 0.015;
  static constexpr double kRecoverySeconds = 0.25;
  /// Fewer would save nothing.
  static constexpr int kFewest = 64;

  double load_ = 0;
  double since_seconds_ = 0;
  int ration_ = GrainPool::kNoOverloadLimit;
};

}  // namespace weft
