#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/clients/performer.h"
#include "control/common/arguments.h"

namespace weft {

/// How values from a source become arguments of a target. docs/mappings.md has the options.
struct Mapping {
  enum class Source { kMessage, kStream, kLfo };
  enum class Reduce { kNone, kMean, kMin, kMax, kSpread, kCount };
  enum class Shape { kSine, kTriangle, kSaw, kSquare, kRandom };

  struct Range {
    double low = 0;
    double high = 1;
  };
  /// One value's way, with places counted from 0.
  struct Wire {
    size_t take = 0;
    size_t put = 0;
    Range in;
    std::optional<Range> out;  ///< else the target's own
  };

  /// From the arguments of `/mapping/add`. Throws Refusal.
  static Mapping parse(Arguments arguments);
  /// The options' names, for which a scene's keys are checked.
  static const std::vector<std::string>& options();

  /// As a scene gives it.
  [[nodiscard]] std::string toml() const;
  /// From 0 to 1 across the wire's `in`.
  static double share_of(const Wire& wire, double value);
  [[nodiscard]] double value_at(double share, Range out) const;
  /// The LFO, from 0 to 1.
  [[nodiscard]] double wave_at(double seconds) const;

  std::vector<osc::Argument> definition;  ///< what `parse` was given
  std::string name;
  Source kind = Source::kMessage;
  std::string source;
  std::string target;
  std::vector<Wire> wires;
  std::optional<osc::Argument> when;
  std::vector<osc::Argument> with;
  double power = 1;
  bool exponential = false;
  double smooth_seconds = 0;
  double every_seconds = 0;
  std::optional<double> trigger;
  Reduce reduce = Reduce::kNone;
  Shape shape = Shape::kSine;
  double rate_hz = 0.1;
  double phase = 0;

  // While it runs
  PerformerPtr maker;
  std::optional<osc::Pattern> pattern;  ///< of a source that is one
  std::vector<double> shares;           ///< the last that each wire gave
  double heard_seconds = 0;
  double fired_seconds = -HUGE_VAL;
  bool armed = true;
};

}  // namespace weft
