#pragma once

#include <filesystem>
#include <map>

#include "control/common/worker.h"
#include "control/presets/preset.h"

namespace weft {

/// Reads and writes preset files. It caches what it has parsed, because a fader that morphs asks for two at
/// each move.
class PresetStore {
 public:
  explicit PresetStore(Worker& file_worker) : file_worker_(file_worker) {}

  /// Throws Refusal.
  std::shared_ptr<const Preset> load(const std::filesystem::path& file);
  /// Writes in the background. `load` gives the new preset from now on, also before it is on the disk.
  void save(const std::filesystem::path& file, Preset preset, Worker::Completion then);
  /// Sorted.
  static std::vector<std::string> names_in(const std::filesystem::path& folder);

 private:
  struct Cached {
    std::shared_ptr<const Preset> preset;
    std::string bytes;  ///< of its file, which may be replaced by another of the same size and date
    int pending_saves = 0;
  };

  Worker& file_worker_;
  std::map<std::filesystem::path, Cached> cache_;
};

}  // namespace weft
