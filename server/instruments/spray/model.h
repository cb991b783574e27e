#pragma once

#include <array>
#include <span>

#include "base/random.h"

namespace weft::spray {

constexpr int kMaxEvents = 16384;
constexpr int kMaxCurvePoints = 256;
constexpr float kLongestSeconds = 86400;
constexpr float kMaxDistanceMetres = 10000;
constexpr float kHighestRatio = 64;
constexpr float kHighestGain = 16;

/// One playback of the sample, at a fixed position relative to the listener.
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

/// Generates one property of each event as add + function(mult x curve(x)), where x runs from 0 to 1 over the
/// group.
struct Generator {
  float add = 0;
  float mult = 0;
  Function function = Function::kLinear;
  std::span<const float> curve;  ///< evenly spaced from x = 0 to 1; empty means a constant 1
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

struct GroupSettings {
  std::array<Generator, kGenerators> generators;
  float max_gain = 1;
  bool delay = false;
};

/// Generates the events of one group, after Garrett's spray gun. The group's length is fixed when it starts,
/// but the settings may change from event to event.
class GroupGenerator {
 public:
  static constexpr double kShortestIntervalSeconds = 0.0001;

  GroupGenerator() = default;
  /// `length` is a number of events or of seconds.
  GroupGenerator(Mode mode, double length, Random random) : mode_(mode), length_(length), random_(random) {}

  [[nodiscard]] bool finished() const {
    return (mode_ == Mode::kCount ? count_ : seconds_ + 1e-6) >= length_;
  }
  /// When the next event is emitted, from the start of the group. Its onset may be later, by the time that
  /// its sound takes to arrive.
  [[nodiscard]] float seconds() const { return static_cast<float>(seconds_); }
  Event next_event(const GroupSettings& settings);

 private:
  Mode mode_ = Mode::kCount;
  double length_ = 0;
  Random random_;
  int count_ = 0;
  double seconds_ = 0;
};

}  // namespace weft::spray
