#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "control/scene_file/settings.h"
#include "protocol/message.h"
#include "protocol/stream_forms.h"

namespace weft {

/// A `[[stream]]` of a scene: a host that is subscribed for as long as the server runs.
struct StreamTarget {
  std::string pattern;
  std::string host;
  int port;
  double hz;
  std::string location;  ///< for errors
  osc::StreamForm form = osc::StreamForm::kChunks;

  bool operator==(const StreamTarget& other) const {
    return pattern == other.pattern && host == other.host && port == other.port && hz == other.hz &&
           form == other.form;
  }
};

/// A scene file, turned into the OSC messages that build it. Presets, mapping files and the saved state have
/// the same format.
struct Scene {
  static constexpr int kFormat = 1;

  struct Line {
    osc::Message message;
    std::string location;  ///< "piece.toml, line 3"
  };

  Settings settings;
  /// `/server/new` for each instrument, then its keys in the order of its table. They are played as one
  /// packet.
  std::vector<Line> instrument_lines;
  /// The addresses of lists that are given as empty. They have no line, as that would be a query.
  std::vector<std::string> empty_lists;
  /// Mappings, and the messages of `send`. They are played afterwards, one at a time.
  std::vector<Line> later_lines;
  std::vector<StreamTarget> stream_targets;

  /// Whether any instrument's source is the live input.
  [[nodiscard]] bool uses_live_input() const;
};

/// `name` is for errors, and relative paths start from `folder`. This checks keys; values are checked when
/// the messages are played. Throws Refusal that names the line.
Scene parse_scene(std::string_view text, const std::string& name, const std::filesystem::path& folder);

/// The scene's folder becomes its first media folder.
Scene load_scene(const std::filesystem::path& path);

}  // namespace weft
