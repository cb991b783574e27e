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

enum class FieldType {
  kReal,
  kCount,
  kToggle,
  kChoice,
  kFile,        ///< a file's name, or a built-in's
  kInstrument,  ///< an instrument's name
};

/// One argument of a parameter or an action.
struct Field {
  FieldType type = FieldType::kReal;
  float min = 0;
  float max = 0;
  std::string unit;
  std::vector<std::string> choices;
  const AssetFormat* format = nullptr;
  std::string label;   ///< "W" in `size W H`
  bool wraps = false;  ///< an angle in degrees, which means the same after a whole turn

  [[nodiscard]] bool is_name() const { return type == FieldType::kFile || type == FieldType::kInstrument; }
};

inline Field reals(float min, float max, std::string unit = {}) {
  return {FieldType::kReal, min, max, std::move(unit)};
}

/// An angle that wraps, from -`limit_deg` to `limit_deg`. The limit is at least 180.
inline Field angles(float limit_deg) {
  return {.min = -limit_deg, .max = limit_deg, .unit = "deg", .wraps = true};
}

inline Field counts(float min, float max, std::string unit = {}) {
  return {FieldType::kCount, min, max, std::move(unit)};
}

/// A value for the parameter at `entry` of the same table.
struct Write {
  int entry;
  std::vector<float> values;
};

/// How an action turns a frame of one of its instrument's streams into a file. If the action's argument is a
/// file's name, the file is saved. If it is an instrument's name, the file is loaded into that instrument's
/// parameter that `receives` such files.
struct FrameExport {
  /// Gives the file's bytes. Runs on a worker.
  using Encode = std::function<std::string(const Values&, std::span<const float> frame)>;

  int stream = 0;  ///< its entry's index
  const AssetFormat* format = nullptr;
  Encode encode;
  std::string transfer_folder;

  /// The name of a file that was sent to `instrument`. The next one replaces it.
  [[nodiscard]] std::string transfer_name(const std::string& instrument) const {
    return transfer_folder + "/" + instrument + format->own_extension;
  }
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
  int slot = 0;  ///< of its first value in a Values; `map/2/a` has one of the slots of `map/2`
  std::vector<float> defaults;
  std::string default_file;
  std::string receives;       ///< the kind of file, such as "picture", that other instruments may send to it
  std::string default_words;  ///< shown in the reference in place of `defaults`, if a family's differ
  int since_release = 1;  ///< the first release that had it, counted from 1; see `Table::added_in_release`
  float smoothing_ms = 0;
  bool can_glide = false;
  size_t list_capacity = 0;          ///< above 0 for a list: any number of the one field
  std::optional<float> list_filler;  ///< the value that a list is taken to have beyond its end
  std::vector<int> overlaps;         ///< other parameters that share a slot with this one

  /// The fields after these are given all together or not at all. A parameter keeps the values that it is not
  /// given, and needs all of them if this is 0.
  size_t required = 0;

  /// Other parameters that a write or an action sets along with itself.
  std::function<std::vector<Write>(std::span<const float>, const Asset*)> implies;

  std::optional<FrameExport> frame_export;

  // Streams, whose `fields` name the parts of a record
  size_t max_records = 0;

  // Derived assets
  std::vector<int> inputs;
  /// Runs on a worker with a copy of the values. May return null once `Job` is cancelled.
  std::function<AssetPtr(const Values&, double sample_rate, Job&)> derive;

  [[nodiscard]] bool has_address() const { return kind != Kind::kDerivedAsset; }
  [[nodiscard]] bool is_list() const { return list_capacity > 0; }
  [[nodiscard]] bool is_file() const { return !fields.empty() && fields[0].type == FieldType::kFile; }
  [[nodiscard]] bool takes_instrument() const {
    return !fields.empty() && fields[0].type == FieldType::kInstrument;
  }
  /// The field of the value at `position`. All values of a list share one.
  [[nodiscard]] const Field& field_at(size_t position) const { return fields[is_list() ? 0 : position]; }
  [[nodiscard]] size_t max_floats() const { return max_records * fields.size(); }
  /// "X Y [W H]"
  [[nodiscard]] std::string signature() const;
};

}  // namespace weft
