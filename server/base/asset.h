#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace weft {

/// Data made off the audio thread and never changed again: a sound, an image, a texture map.
/// The audio thread may copy and drop an AssetPtr freely, because the control thread keeps a reference
/// to each asset that it hands over until that reference is the last (see control/tree/release_pool.h).
struct Asset {
  virtual ~Asset() = default;

  std::shared_ptr<void> upkeep;  ///< its share of a memory budget, if it has one
};

using AssetPtr = std::shared_ptr<const Asset>;

/// One kind of file that a parameter can name, and its built-in examples.
struct AssetFormat {
  struct Builtin {
    std::string name;
    std::function<AssetPtr(double sample_rate)> make;
  };

  std::string noun;  ///< "image"
  /// Throws Refusal. `entry` is what follows the colon in `FILE:ENTRY`, or empty.
  AssetPtr (*load)(const std::filesystem::path& path, const std::string& entry, double sample_rate);
  std::vector<Builtin> builtins;
  std::string entry_extension;  ///< files with this ending hold named entries
  std::string own_extension;    ///< of files that the server saves; names may leave it out
  /// If set, a plain name that is no built-in's means the instrument of that name, or `out`.
  AssetPtr (*of_instrument)(const std::string& name) = nullptr;
};

}  // namespace weft
