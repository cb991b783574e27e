#pragma once

#include <filesystem>
#include <vector>

#include "control/clients/client.h"
#include "media/library.h"

namespace weft {

/// Turns the file names that a client gives into files that it may read or write. A client on the network
/// stays within the media folders and the state folder; a scene or a score may name any file. Every method
/// throws Refusal.
class FileAccess {
 public:
  /// `state_folder` may be empty.
  FileAccess(const MediaLibrary& media, std::vector<std::filesystem::path> media_folders,
             std::filesystem::path state_folder)
      : media_(media), media_folders_(std::move(media_folders)), state_folder_(std::move(state_folder)) {}

  [[nodiscard]] MediaSource find_media(const Client& client, const AssetFormat& format,
                                       const std::string& name) const {
    return media_.find(format, name, trust_of(client));
  }

  [[nodiscard]] std::filesystem::path path_to_read(const Client& client, const std::string& name) const {
    return find_file(media_folders_, name, trust_of(client));
  }

  /// In the state folder. Without one, a scene's own saves go beside the scene.
  [[nodiscard]] std::filesystem::path path_to_write(const Client& client, const std::string& name) const {
    const bool beside_scene = client.local() && state_folder_.empty() && !media_folders_.empty();
    return path_for_writing(beside_scene ? media_folders_[0] : state_folder_, name, trust_of(client));
  }

  [[nodiscard]] bool has_state_folder() const { return !state_folder_.empty(); }

 private:
  static Trust trust_of(const Client& client) { return client.local() ? Trust::kLocal : Trust::kNetwork; }

  const MediaLibrary& media_;
  std::vector<std::filesystem::path> media_folders_;
  std::filesystem::path state_folder_;
};

}  // namespace weft
