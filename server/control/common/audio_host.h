#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace weft {

struct AudioStatus {
  std::string device;
  double load = 0;  ///< the share of real time that rendering takes
  uint64_t xruns = 0;
  double latency_seconds = 0;  ///< of the output
  int block_frames = 0;        ///< that the device asks for at a time
};

/// Whatever runs the engine, a sound device or an offline render, as the control layer sees it.
class AudioHost {
 public:
  virtual ~AudioHost() = default;

  [[nodiscard]] virtual AudioStatus status() const = 0;

  /// Ends any recording, then starts one into `file` unless that is empty. Throws Refusal.
  virtual void record(const std::filesystem::path& file) = 0;
  /// The file being recorded, or an empty path.
  [[nodiscard]] virtual std::filesystem::path recording() const = 0;
};

}  // namespace weft
