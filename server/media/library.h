#pragma once

#include <cstdio>
#include <deque>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "base/asset.h"
#include "media/folders.h"

namespace weft {

/// What a name turned out to mean: a built-in, or a file that exists and may be read.
struct MediaSource {
  const AssetFormat* format = nullptr;
  std::string name;  ///< as the user gave it
  const AssetFormat::Builtin* builtin = nullptr;
  std::filesystem::path path;
  std::string entry;
  std::string stamp;           ///< the file's size, a space, and its date
  std::string instrument;      ///< if the name is one's
  std::shared_ptr<FILE> held;  ///< keeps `path` in being, if it is only in memory
};

/// Turns names into assets. Those in use are shared; a file that has changed on disk is read again.
/// Any thread but the audio thread may call it.
class MediaLibrary {
 public:
  MediaLibrary(std::vector<std::filesystem::path> folders, double sample_rate)
      : folders_(std::move(folders)), sample_rate_(sample_rate) {}

  /// Quick. Takes `builtin:NAME`, a built-in's bare name, `FILE` or `FILE:ENTRY`. Throws Refusal.
  [[nodiscard]] MediaSource find(const AssetFormat& format, const std::string& name, Trust trust) const;

  /// Slow for a file; a built-in is made once and kept. Throws Refusal.
  AssetPtr load(const MediaSource& source);

  /// Has `name`, which it returns, mean a file that is only in memory, until newer ones need the room.
  /// Throws Refusal.
  std::string hold(const std::string& name, std::string_view bytes);

 private:
  struct Held {
    std::string name;
    size_t size;
    std::shared_ptr<FILE> file;
  };
  std::vector<std::filesystem::path> folders_;
  double sample_rate_;
  mutable std::mutex mutex_;
  std::deque<Held> held_;  ///< newest first
  std::map<const AssetFormat::Builtin*, AssetPtr> builtins_;
  std::map<std::string, std::weak_ptr<const Asset>> files_;
};

}  // namespace weft
