#pragma once

#include <map>

#include "control/tree/node.h"

namespace weft {

/// The values of parameters, instrument by instrument. Its file has the format of a scene.
struct Preset {
  /// A parameter has either numbers or a file's name.
  struct Value {
    std::vector<float> numbers;
    std::string file;
    bool operator==(const Value&) const = default;
  };
  /// One instrument, or `/out`.
  struct Section {
    std::string name;
    const InstrumentType* type;   ///< null for `/out`
    std::map<int, Value> values;  ///< by entry index
  };
  std::vector<Section> sections;

  /// Throws Refusal that names the line. `name` is for errors.
  static Preset parse(std::string_view text, const std::string& name);
  /// The final values of the parameters among `targets`.
  static Preset capture(const std::vector<Target>& targets);
  /// `a` where `amount` is 0, and `b` where it is 1. Values that cannot glide switch half-way, and a value
  /// that only one of the two has is kept as it is.
  static Preset interpolate(const Preset& a, const Preset& b, float amount);
  [[nodiscard]] std::string toml() const;

  /// A parameter's value, or if it is gliding, the value that it will reach.
  static Value final_value(const Node& node, const Entry& entry);
};

}  // namespace weft
