#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <string>

#include "protocol/timetag.h"

namespace weft {

/// The control layer reads no clock: it is told the time, so that tests can run it at any speed.
struct Now {
  double seconds = 0;  ///< steady, from any origin
  osc::TimeTag wall;

  static osc::TimeTag wall_clock() {
    const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
    return osc::TimeTag::from_unix(std::chrono::nanoseconds(since_1970).count());
  }

  static Now read() {
    return {std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(),
            wall_clock()};
  }
};

struct HostStatus {
  std::string device;
  double load = 0;  ///< the share of real time that rendering takes
  uint64_t xruns = 0;
};

/// What the control layer needs from the program around it.
class Host {
 public:
  virtual ~Host() = default;

  [[nodiscard]] virtual HostStatus status() const = 0;

  /// Ends any recording, then starts one into `file` unless that is empty. Throws Refusal.
  virtual void record(const std::filesystem::path& file) = 0;
  /// Empty when not recording.
  [[nodiscard]] virtual std::filesystem::path recording() const = 0;
};

}  // namespace weft
