#pragma once

#include <algorithm>

namespace weft {

/// A token bucket: `burst` at once, then `per_second`.
class RateLimit {
 public:
  RateLimit(double burst, double per_second) : burst_(burst), per_second_(per_second), tokens_(burst) {}

  /// Whether `take` would succeed at a cost of 1.
  [[nodiscard]] bool has_room(double now_seconds) const { return tokens_at(now_seconds) >= 1; }

  /// False, and nothing is taken, if there are fewer tokens than `cost`.
  bool take(double now_seconds, double cost = 1) {
    if (tokens_at(now_seconds) < cost) return false;
    tokens_ = tokens_at(now_seconds) - cost;
    last_taken_seconds_ = now_seconds;
    return true;
  }

 private:
  [[nodiscard]] double tokens_at(double seconds) const {
    return std::min(tokens_ + (seconds - last_taken_seconds_) * per_second_, burst_);
  }

  double burst_;
  double per_second_;
  double tokens_;
  double last_taken_seconds_ = 0;
};

}  // namespace weft
