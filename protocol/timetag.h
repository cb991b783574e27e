#pragma once

#include <cmath>
#include <compare>
#include <cstdint>

namespace weft::osc {

/// NTP time: seconds since 1900 as 32.32 fixed point. It wraps in 2036, so compare with `seconds_since`.
struct TimeTag {
  static constexpr double kTicksPerSecond = 4294967296.0;

  uint64_t ticks = 1;

  /// OSC defines 1 as "at once". Some senders write 0 for the same.
  [[nodiscard]] bool immediate() const { return ticks <= 1; }

  /// Correct for any two times within 68 years of each other, even across the wrap.
  [[nodiscard]] double seconds_since(TimeTag earlier) const {
    return static_cast<double>(static_cast<int64_t>(ticks - earlier.ticks)) / kTicksPerSecond;
  }

  [[nodiscard]] TimeTag plus(double seconds) const {
    return {ticks + static_cast<uint64_t>(std::llround(seconds * kTicksPerSecond))};
  }

  static TimeTag from_unix(int64_t nanoseconds) {
    constexpr uint64_t kSecondsFrom1900To1970 = 2208988800;
    constexpr uint64_t kBillion = 1000000000;
    const auto count = static_cast<uint64_t>(nanoseconds);
    return {((count / kBillion + kSecondsFrom1900To1970) << 32) + ((count % kBillion) << 32) / kBillion};
  }

  bool operator==(const TimeTag&) const = default;
};

}  // namespace weft::osc
