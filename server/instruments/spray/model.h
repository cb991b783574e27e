#pragma once

#include <array>
#include <span>

#include "base/random.h"

namespace weft::spray {

constexpr int kMaxEvents = 16384;
constexpr float kLongestSeconds = 86400;
constexpr float kFarthestMetres = 10000;
constexpr float kHighestRatio = 64;
constexpr float kHighestGain = 16;

/// One playing of the sample, as heard from the listener. It stands still.
struct Event {
  float onset_seconds = 0;  ///< from the start of its group
  float azimuth_deg = 0;
  float elevation_deg = 0;
  float distance_metres = 0;
  float ratio = 1;
  float gain = 1;

  [[nodiscard]] std::array<float, 6> record() const {
    return {onset_seconds, azimuth_deg, elevation_deg, distance_metres, ratio, gain};
  }
  template <typename Number>
  static Event of_record(const Number* values) {
    const auto at = [&](int i) { return static_cast<float>(values[i]); };
    return {at(0), at(1), at(2), at(3), at(4), at(5)};
  }
};

enum class Function { kLinear, kRand, kRand2 };

/// add + f(mult x curve(x))
struct Generator {
  float add = 0;
  float mult = 0;
  Function function = Function::kLinear;
  std::span<const float> curve;  ///< evenly spaced from x = 0 to 1; empty is 1
  bool invert = false;
  bool reverse = false;

  double operator()(double x, Random& random) const;
};

enum GeneratorIndex {
  kFocusDistance,
  kFocusAzimuth,
  kFocusElevation,
  kFocusPitch,
  kSpreadDistance,
  kSpreadAzimuth,
  kSpreadElevation,
  kSpreadPitch,
  kInterval,
  kGenerators
};

enum class Mode { kCount, kTime };

struct Recipe {
  std::array<Generator, kGenerators> generators;
  float max_gain = 1;
  bool delay = false;
};

/// Garrett's spray gun, making one group. Its length is fixed when it starts, and the recipe may change
/// from event to event.
class Gun {
 public:
  static constexpr double kShortestIntervalSeconds = 0.0001;

  Gun() = default;
  /// `length` is a number of events or of seconds.
  Gun(Mode mode, double length, Random random) : mode_(mode), length_(length), random_(random) {}

  [[nodiscard]] bool finished() const {
    return (mode_ == Mode::kCount ? count_ : seconds_ + 1e-6) >= length_;
  }
  /// When the next event leaves the gun, from the start of the group. Its onset is never earlier.
  [[nodiscard]] float seconds() const { return static_cast<float>(seconds_); }
  Event shoot(const Recipe& recipe);

 private:
  Mode mode_ = Mode::kCount;
  double length_ = 0;
  Random random_;
  int count_ = 0;
  double seconds_ = 0;
};

}  // namespace weft::spray
