#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "protocol/message.h"

namespace weft {

/// Server options, from a scene or from the command line.
struct Settings {
  std::optional<int> port, http_port, rate, block, threads, input_channel, media_memory;
  std::optional<int64_t> seed;
  std::optional<double> lease;
  std::optional<bool> open, http;
  std::optional<std::string> listen, device, input, layout;
  std::optional<std::filesystem::path> state_dir, key_file;
  std::vector<std::string> allow, allow_origin, http_host;
  std::vector<std::filesystem::path> media;

  /// Takes from `other` what this one leaves open. Its media folders come after this one's.
  void fill_from(const Settings& other);
  bool operator==(const Settings&) const = default;
};

/// The range of each numeric option, wherever it is given.
struct SettingRange {
  double min, max;
};

namespace setting_ranges {
extern const SettingRange kPort, kRate, kBlock, kThreads, kSeed, kLease, kInputChannel, kMediaMemory;
}

/// A client that a scene subscribes for good.
struct StreamTarget {
  std::string pattern;
  std::string host;
  int port;
  double hz;
  std::string place;

  bool operator==(const StreamTarget& other) const {
    return pattern == other.pattern && host == other.host && port == other.port && hz == other.hz;
  }
};

struct Scene {
  static constexpr int kFormat = 1;

  struct Line {
    osc::Message message;
    std::string place;  ///< "piece.toml, line 3"
  };

  Settings settings;
  /// What builds the instruments: `/server/new` for each, then its keys in the order of its table.
  std::vector<Line> lines;
  std::vector<std::string> empty_lists;  ///< addresses, for which a message would be a query
  /// What follows, one at a time: mappings, and the messages of `send`.
  std::vector<Line> mapping_lines;
  std::vector<StreamTarget> targets;

  [[nodiscard]] bool names_input() const;
};

/// `name` is for errors, and paths count from `folder`. Checks keys; the values are checked when the
/// messages are played. Throws Refusal that names the line.
Scene parse_scene(std::string_view text, const std::string& name, const std::filesystem::path& folder);

/// The scene's folder becomes its first media folder.
Scene load_scene(const std::filesystem::path& path);

Scene builtin_scene();

}  // namespace weft
