#pragma once

#include <chrono>

#include "protocol/timetag.h"

namespace weft {

/// One reading of both of the system's clocks.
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

/// The time as the control layer was last told it. The layer never reads a clock itself, so that tests and
/// offline renders can run it at any speed.
class ControlClock {
 public:
  explicit ControlClock(Now start) : start_(start), now_(start) {}

  void set(Now now) { now_ = now; }

  [[nodiscard]] Now now() const { return now_; }
  /// Steady time, for leases and rate limits.
  [[nodiscard]] double seconds() const { return now_.seconds; }
  [[nodiscard]] double uptime_seconds() const { return now_.seconds - start_.seconds; }
  /// "Schedule seconds" are wall time since the server started. They order timetags, which wrap in 2036.
  /// The default, an immediate timetag, gives the present.
  [[nodiscard]] double schedule_seconds(osc::TimeTag time = {}) const {
    return (time.immediate() ? now_.wall : time).seconds_since(start_.wall);
  }

 private:
  Now start_;
  Now now_;
};

}  // namespace weft
