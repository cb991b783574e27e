#pragma once

#include <chrono>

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

}  // namespace weft
