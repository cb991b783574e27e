#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/limits.h"

namespace weft {

/// Server options, from a scene or from the command line.
struct Settings {
  std::optional<int> port, http_port, rate, block, threads, input_channel, inputs, media_memory;
  std::optional<int64_t> seed;
  std::optional<double> lease, latency, tuio_timeout;
  std::optional<bool> open, http, connect, align;
  std::optional<std::string> listen, device, input, layout, outputs, client_name;
  std::optional<std::filesystem::path> state_dir, key_file;
  std::vector<std::string> allow, allow_origin, http_host;
  std::vector<std::filesystem::path> media;

  /// Takes from `other` each option that this one lacks, and appends its lists to this one's.
  void fill_from(const Settings& other);
  bool operator==(const Settings&) const = default;
};

/// The range of each numeric option, wherever it is given.
struct SettingRange {
  double min, max;
};

namespace setting_ranges {
constexpr SettingRange kPort{0, 65535};
constexpr SettingRange kRate{limits::kMinSampleRate, limits::kMaxSampleRate};
constexpr SettingRange kBlock{1, limits::kMaxBlockFrames};
constexpr SettingRange kThreads{1, 64};
constexpr SettingRange kSeed{0, 0x1p53};
constexpr SettingRange kMediaMemory{1, 1 << 20};
constexpr SettingRange kLease{0.1, 86400};
constexpr SettingRange kTuioTimeout{0.1, 86400};
constexpr SettingRange kInputChannel{1, limits::kMaxChannels};
constexpr SettingRange kInputs{1, limits::kMaxInputs};
constexpr SettingRange kLatency{0.1, 2000};
}  // namespace setting_ranges

/// True for "auto" and false for "none". Throws Refusal.
bool parse_connect(const std::string& word);

}  // namespace weft
