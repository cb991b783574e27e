#pragma once

#include <cstdint>
#include <deque>

#include "protocol/timetag.h"

namespace weft {

/// Maps wall time to sample frames, following the drift between the device's clock and the system's.
///
/// The device's callbacks come late by varying amounts but never early. So in each window of two seconds, the
/// least late one is the best measure of where the two clocks stand. Drift is the median of the slopes
/// between windows, so the jump of an underrun does not affect it. Any remaining offset is corrected so
/// slowly that intervals between bundles stay exact.
class ClockMap {
 public:
  explicit ClockMap(double sample_rate) : sample_rate_(sample_rate) {}

  /// The device asked for `frame` at `time`. An `exact` time is the sound server's own, with no lateness in
  /// it. The map then keeps within half a millisecond of it, even at the cost of an interval between two
  /// bundles.
  void observe(int64_t frame, osc::TimeTag time, bool exact = false);
  [[nodiscard]] bool running() const { return running_; }

  /// Only while `running`.
  int64_t frame_at(osc::TimeTag time);

  /// How much faster than nominal the device runs: 1e-6 is 1 ppm.
  [[nodiscard]] double drift() const { return drift_; }

 private:
  struct Observation {
    int64_t frame = 0;
    osc::TimeTag time;
  };

  [[nodiscard]] double exact_frame_at(osc::TimeTag time) const;
  /// Seconds by which it came later than the map says.
  [[nodiscard]] double lateness(const Observation& observation) const;
  void jump_to(const Observation& observation);
  void restart_from(const Observation& observation);
  void end_window(osc::TimeTag time);

  double sample_rate_;
  bool running_ = false;
  osc::TimeTag origin_;
  double origin_frame_ = 0;
  double frames_per_second_ = 0;
  double drift_ = 0;

  osc::TimeTag window_start_;
  Observation earliest_;
  Observation last_earliest_;
  bool has_last_ = false;
  std::deque<double> slopes_;
  osc::TimeTag last_on_time_;
  int idle_windows_ = INT32_MAX / 2;  ///< since `frame_at` was last called
};

}  // namespace weft
