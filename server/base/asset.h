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

  std::shared_ptr<void> memory_reservation;  ///< its reservation in the media memory budget, released with it
};

using AssetPtr = std::shared_ptr<const Asset>;

/// The entry of `FILE:stereo`.
constexpr std::string_view kStereoEntry = "stereo";

/// A file to make an asset of.
struct AssetRequest {
  std::filesystem::path path;
  double sample_rate = 0;
  std::string entry;  ///< what follows the colon in `FILE:ENTRY`, or empty
  std::string name;   ///< FILE as the user gave it, for warnings
};

/// One kind of file that a parameter can name, and its built-in examples.
struct AssetFormat {
  struct Builtin {
    std::string name;
    std::function<AssetPtr(double sample_rate)> make;
    bool is_live = false;  ///< it stands for an input or a send bus
  };

  std::string noun;  ///< what messages call it, such as "image"
  /// Throws Refusal, and may `warn`.
  AssetPtr (*load)(const AssetRequest& request);
  std::vector<Builtin> builtins;
  std::string entry_extension;  ///< files with this ending hold named entries
  std::string own_extension;    ///< that of files which the server saves; users may leave it out
  /// If set, the parameter can also be `/NAME` or `/out`, and this makes the asset that refers to that.
  AssetPtr (*of_instrument)(const std::string& name) = nullptr;
  /// Found by name like the others, but too many to offer in a list.
  std::vector<Builtin> unlisted_builtins;
  bool takes_channel = false;          ///< `FILE:2` names a channel of a sound file
  bool takes_stereo = false;           ///< `FILE:stereo` keeps two channels
  bool takes_bare_instrument = false;  ///< NAME stands for `/NAME`, and so not for a file
};

}  // namespace weft
