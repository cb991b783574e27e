#pragma once

#include <bit>
#include <string>
#include <vector>

#include "protocol/bytes.h"

namespace weft::bench {

/// Writes a SuperCollider synth definition (file format 2), so that scsynth runs without its language.
class SynthDef {
 public:
  enum Rate : uint8_t { kControl = 1, kAudio = 2 };

  /// A unit's output, or with unit -1, a constant.
  struct Input {
    int unit;
    int index;
  };

  Input constant(float value) {
    constants_.push_back(value);
    return {-1, static_cast<int>(constants_.size()) - 1};
  }

  /// Returns its first output. `special` picks the operation of an operator unit.
  Input add(const std::string& kind, Rate rate, const std::vector<Input>& inputs, int outputs = 1,
            uint8_t special = 0) {
    put_name(units_, kind);
    units_.push_back(rate);
    osc::append_word(units_, inputs.size());
    osc::append_word(units_, outputs);
    units_.insert(units_.end(), {0, special});
    for (const Input& input : inputs) {
      osc::append_word(units_, input.unit);
      osc::append_word(units_, input.index);
    }
    units_.insert(units_.end(), outputs, rate);
    return {unit_count_++, 0};
  }

  [[nodiscard]] osc::Bytes bytes(const std::string& name) const {
    osc::Bytes file = {'S', 'C', 'g', 'f', 0, 0, 0, 2, 0, 1};
    put_name(file, name);
    osc::append_word(file, constants_.size());
    for (const float value : constants_) osc::append_word(file, std::bit_cast<uint32_t>(value));
    for (const int count : {0, 0, unit_count_})
      osc::append_word(file, count);  // parameters, their names, units
    file.insert(file.end(), units_.begin(), units_.end());
    file.resize(file.size() + 2);  // variants
    return file;
  }

 private:
  static void put_name(osc::Bytes& bytes, const std::string& name) {
    bytes.push_back(static_cast<uint8_t>(name.size()));
    bytes.insert(bytes.end(), name.begin(), name.end());
  }

  std::vector<float> constants_;
  osc::Bytes units_;
  int unit_count_ = 0;
};

}  // namespace weft::bench
