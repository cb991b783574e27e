#pragma once

#include <filesystem>
#include <map>

#include "control/common/worker.h"
#include "control/tree/address_tree.h"

namespace weft {

/// The values of parameters, instrument by instrument. Its file is a scene.
struct Preset {
  struct Value {
    std::vector<float> numbers;
    std::string file;
    bool operator==(const Value&) const = default;
  };
  struct Part {
    std::string name;
    const InstrumentType* type;   ///< null for `/out`
    std::map<int, Value> values;  ///< by entry
  };
  std::vector<Part> parts;

  /// Throws Refusal that names the line. `name` is for errors.
  static Preset parse(std::string_view text, const std::string& name);
  /// Of the parameters among `targets`. A glide counts as having arrived.
  static Preset of(const std::vector<Target>& targets);
  /// `b` where `amount` is 1. What cannot glide changes half-way, and what only one has stays as it has it.
  static Preset between(const Preset& a, const Preset& b, float amount);
  [[nodiscard]] std::string toml() const;

  /// Where `entry` of `node` is, or is gliding to.
  static Value destination(const Node& node, const Entry& entry);
};

/// The presets in a folder. Those that have been read are kept, so that a fader can morph.
class PresetStore {
 public:
  /// Throws Refusal.
  std::shared_ptr<const Preset> fetch(const std::filesystem::path& file);
  /// Writes on `worker`. Meanwhile `fetch` has it already.
  void save(const std::filesystem::path& file, Preset preset, Worker& worker, Worker::Completion then);
  static std::vector<std::string> names_in(const std::filesystem::path& folder);

 private:
  struct Kept {
    std::shared_ptr<const Preset> preset;
    std::filesystem::file_time_type written;
    int unwritten = 0;
  };
  std::map<std::filesystem::path, Kept> kept_;
};

}  // namespace weft
