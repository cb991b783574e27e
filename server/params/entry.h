#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/asset.h"
#include "base/job.h"

namespace weft {

class Values;

enum class FieldType { kReal, kCount, kToggle, kChoice, kFile };

/// One argument of a parameter or an action.
struct Field {
  FieldType type = FieldType::kReal;
  float min = 0;
  float max = 0;
  std::string unit;
  std::vector<std::string> choices;
  const AssetFormat* format = nullptr;
  std::string label;  ///< "W" in `size W H`
};

inline Field reals(float min, float max, std::string unit = {}) {
  return {FieldType::kReal, min, max, std::move(unit)};
}

inline Field counts(float min, float max, std::string unit = {}) {
  return {FieldType::kCount, min, max, std::move(unit)};
}

/// A value for the parameter at `entry` of the same table.
struct Write {
  int entry;
  std::vector<float> values;
};

/// One line of a table: everything known about an address below an instrument's name.
struct Entry {
  enum class Kind {
    kParameter,
    kAction,
    kStream,
    kDerivedAsset,  ///< an asset that a worker derives from parameters; it has no address
  };

  Kind kind = Kind::kParameter;
  std::string name;  ///< "map/2/a", "state/points"
  std::string description;
  std::string family;  ///< "map/K/a": the name under which numbered entries are documented once
  std::vector<Field> fields;
  int index = 0;

  // Parameters
  int slot = 0;  ///< where the values lie in a Values; a part such as `map/2/a` shares its whole's
  std::vector<float> defaults;
  std::string default_file;
  std::string default_words;  ///< for the reference, where a family's members differ
  float smoothing_ms = 0;
  bool can_glide = false;
  size_t list_capacity = 0;          ///< above 0 for a list: any number of the one field
  std::optional<float> list_filler;  ///< what a list means beyond its end
  std::vector<int> overlaps;         ///< other parameters that share a slot with this one

  // Actions
  size_t required = 0;  ///< the fields after these are given all together or not at all

  /// Other parameters that a write or an action sets along with itself.
  std::function<std::vector<Write>(std::span<const float>, const Asset*)> implies;

  /// For an action that saves a frame of the stream `saved_stream`: the file's bytes. Runs on a worker.
  std::function<std::string(const Values&, std::span<const float>)> save;
  int saved_stream = 0;
  bool hands_over = false;  ///< the file is a PNG, and the argument names the instrument that gets it

  std::string transfer_folder;
  /// For a file parameter: the kind of file, such as "picture", that another instrument may send to it.
  std::string receives;

  // Streams, whose `fields` name the parts of a record
  size_t max_records = 0;

  // Products
  std::vector<int> inputs;
  /// Runs on a worker with a copy of the values. May return null once `Job` is cancelled.
  std::function<AssetPtr(const Values&, double sample_rate, Job&)> derive;

  [[nodiscard]] bool is_list() const { return list_capacity > 0; }
  [[nodiscard]] bool is_file() const { return !fields.empty() && fields[0].type == FieldType::kFile; }
  [[nodiscard]] size_t max_floats() const { return max_records * fields.size(); }
  /// "X Y [W H]"
  [[nodiscard]] std::string signature() const;
};

}  // namespace weft
