#pragma once

#include <algorithm>
#include <optional>

#include "base/assert.h"
#include "dsp/grain_pool.h"

namespace weft {

/// Limits the number of grains in each instrument while the processor is overloaded, so that rendering stays
/// within real time. The limit drops at once and recovers slowly. Load is the share of real time spent
/// rendering.
class GrainShedder {
 public:
  /// Takes note that a buffer of `buffer_seconds` took `busy_seconds` to render, while the busiest instrument
  /// had `grains`. Returns the new limit if it changes.
  std::optional<int> observe(double buffer_seconds, double busy_seconds, int grains) {
    load_ += (busy_seconds - load_ * buffer_seconds) / std::max(kAverageSeconds, buffer_seconds);
    seconds_since_change_ += buffer_seconds;
    int limit = grain_limit_;
    if (load_ > kShedAboveLoad && seconds_since_change_ > kAverageSeconds && grains > kMinGrainLimit) {
      const double kept_share = std::max(kTargetLoad / load_, kMinKeptShare);
      limit = std::max(static_cast<int>(std::min(grains, grain_limit_) * kept_share), kMinGrainLimit);
      load_ = kTargetLoad;
    } else if (load_ < kRecoverBelowLoad && seconds_since_change_ > kRecoveryStepSeconds &&
               grain_limit_ != GrainPool::kNoOverloadLimit) {
      limit = grain_limit_ > 2 * grains ? GrainPool::kNoOverloadLimit : grain_limit_ + grain_limit_ / 8;
    }
    WEFT_ASSERT(limit >= kMinGrainLimit);
    if (limit == grain_limit_) return std::nullopt;
    seconds_since_change_ = 0;
    return grain_limit_ = limit;
  }

 private:
  static constexpr double kShedAboveLoad = 0.8;
  static constexpr double kTargetLoad = 0.65;
  static constexpr double kRecoverBelowLoad = 0.55;
  static constexpr double kMinKeptShare = 0.3;  ///< of the grains, in one step
  static constexpr double kAverageSeconds = 0.015;
  static constexpr double kRecoveryStepSeconds = 0.25;
  /// A lower limit would save no more time.
  static constexpr int kMinGrainLimit = 64;

  double load_ = 0;
  double seconds_since_change_ = 0;
  int grain_limit_ = GrainPool::kNoOverloadLimit;
};

}  // namespace weft
