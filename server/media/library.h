#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "base/asset.h"
#include "base/warnings.h"
#include "media/folders.h"
#include "platform/scratch_file.h"

namespace weft {

/// What a name turned out to mean: a built-in, or a file that exists and may be read.
struct MediaSource {
  const AssetFormat* format = nullptr;
  std::string name;  ///< as the user gave it
  const AssetFormat::Builtin* builtin = nullptr;
  std::filesystem::path path;
  std::string entry;
  std::string stamp;       ///< the file's size, a space, and its date
  std::string instrument;  ///< set if the name means an instrument
  /// Set for a file from `MediaLibrary::hold`. It keeps `path` valid.
  std::shared_ptr<const platform::ScratchFile> held;

  [[nodiscard]] bool is_live() const {
    return !instrument.empty() || (builtin != nullptr && builtin->is_live);
  }
};

/// The place of the colon if `name` has the form `FILE:CHANNEL`, and otherwise npos.
size_t channel_colon(const std::string& name);

/// Turns names into assets. Those in use are shared; a file that has changed on disk is read again.
/// Any thread but the audio thread may call it.
class MediaLibrary {
 public:
  MediaLibrary(std::vector<std::filesystem::path> folders, double sample_rate)
      : folders_(std::move(folders)), sample_rate_(sample_rate) {}

  /// Quick. Takes `builtin:NAME`, a built-in's bare name, `FILE`, `FILE:ENTRY` or `FILE:CHANNEL`. Throws
  /// Refusal.
  [[nodiscard]] MediaSource find(const AssetFormat& format, const std::string& name, Trust trust) const;

  /// Slow for a file; a built-in is made once and kept. Throws Refusal. A file's warnings are given each
  /// time, also if it is shared.
  AssetPtr load(const MediaSource& source);

  /// Keeps `bytes` as a temporary file that `find` knows as `name`, until newer ones need the room. Returns
  /// `name`. Throws Refusal.
  std::string hold(const std::string& name, std::string_view bytes);

 private:
  struct HeldFile {
    std::string name;
    size_t size_bytes;
    std::shared_ptr<const platform::ScratchFile> file;
  };
  struct LoadedFile {
    std::weak_ptr<const Asset> asset;
    std::vector<Warning> warnings;
  };

  [[nodiscard]] MediaSource find_file_source(const AssetFormat& format, const std::string& name,
                                             Trust trust) const;
  /// Adds the file's warnings to `warnings`.
  AssetPtr load_file(const MediaSource& source, std::vector<Warning>& warnings);

  std::vector<std::filesystem::path> folders_;
  double sample_rate_;
  mutable std::mutex mutex_;
  std::deque<HeldFile> held_;  ///< newest first
  std::map<const AssetFormat::Builtin*, AssetPtr> builtins_;
  std::map<std::string, LoadedFile> files_;
};

}  // namespace weft
