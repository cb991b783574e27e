#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/common/arguments.h"

namespace weft {

/// The definition of a mapping: how values from a source become the arguments of a target. Each value goes
/// from the source's range to a "position" between 0 and 1, and from there along a curve to the target's
/// range. docs/mappings.md has the options.
struct Mapping {
  enum class Source { kMessage, kStream, kLfo };
  enum class Reduce { kNone, kMean, kMin, kMax, kSpread, kCount };
  enum class Curve { kPower, kExponential, kFader };
  enum class Shape { kSine, kTriangle, kSaw, kSquare, kRandom };

  struct Range {
    double low = 0;
    double high = 1;
  };
  /// Connects one of the source's values to one of the target's arguments. Both count from 0.
  struct Route {
    size_t take = 0;
    size_t put = 0;
    Range in;
    std::optional<Range> out;  ///< by default the target's whole range

    [[nodiscard]] double position_of(double value) const;
  };

  /// From the arguments of `/mapping/add`. Throws Refusal.
  static Mapping parse(Arguments arguments);
  static const std::vector<std::string>& option_names();

  /// As a table of a scene.
  [[nodiscard]] std::string toml() const;
  /// The value at `position` along the mapping's curve.
  [[nodiscard]] double value_at(double position, Range out, bool in_decibels = false) const;
  /// The range that a route with no `out` gives to `field`.
  [[nodiscard]] Range default_range(const Field& field) const;
  /// Whether `route` takes `field` round a whole circle, so that a leap from one end of its range to the
  /// other is a small step onward.
  [[nodiscard]] bool goes_round(const Route& route, const Field& field) const;
  /// The LFO's level, from 0 to 1.
  [[nodiscard]] double lfo_at(double seconds) const;
  /// Whether its source is read at regular ticks, and does not arrive as messages.
  [[nodiscard]] bool is_polled() const { return kind != Source::kMessage; }

  std::vector<osc::Argument> arguments;  ///< what `parse` was given
  std::string name;
  Source kind = Source::kMessage;  ///< `parse` cannot tell a stream from a message; see MappingChecks
  std::string source;
  std::optional<osc::Pattern> source_pattern;  ///< if the source is a pattern
  std::string target;
  std::vector<Route> routes;
  std::optional<osc::Argument> when;  ///< only messages with this first argument count
  std::vector<osc::Argument> with;    ///< the target's arguments, where no route gives them
  Curve curve = Curve::kPower;
  double power = 1;
  double smooth_seconds = 0;
  double every_seconds = 0;       ///< the shortest time between two writes
  std::optional<double> trigger;  ///< the position at which it fires
  Reduce reduce = Reduce::kNone;
  Shape shape = Shape::kSine;
  double rate_hz = 0.1;
  double phase = 0;
  bool yields = false;  ///< it ends once anything else sets its target
};

}  // namespace weft
