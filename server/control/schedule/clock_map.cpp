#include "control/schedule/clock_map.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace weft {
namespace {

constexpr double kWindowSeconds = 2;
constexpr size_t kMinSlopes = 5;
constexpr size_t kMaxSlopes = 61;
/// An offset above this is no drift, but lost buffers, a suspend, or a step of the system clock.
constexpr double kStepSeconds = 0.02;
/// How long callbacks must stay that late before it counts as a step, and not as a stall.
constexpr double kStepConfirmSeconds = 0.5;
/// An offset within the tolerance is left alone. The rest is slewed away with this time constant.
constexpr double kToleranceSeconds = 0.001;
constexpr double kSlewSeconds = 120;
constexpr double kExactToleranceSeconds = 0.0005;
/// After this many windows with no bundle, there is no rhythm to disturb, and the map may jump.
constexpr int kIdleWindows = 15;

}  // namespace

double ClockMap::exact_frame_at(osc::TimeTag time) const {
  return origin_frame_ + time.seconds_since(origin_) * frames_per_second_;
}

int64_t ClockMap::frame_at(osc::TimeTag time) {
  idle_windows_ = 0;
  return std::llround(exact_frame_at(time));
}

double ClockMap::lateness(const Observation& observation) const {
  return (exact_frame_at(observation.time) - static_cast<double>(observation.frame)) / sample_rate_;
}

void ClockMap::jump_to(const Observation& observation) {
  origin_ = observation.time;
  origin_frame_ = static_cast<double>(observation.frame);
  frames_per_second_ = sample_rate_ * (1 + drift_);
}

void ClockMap::restart_from(const Observation& observation) {
  jump_to(observation);
  earliest_ = observation;
  window_start_ = last_on_time_ = observation.time;
  has_last_ = false;
  running_ = true;
}

void ClockMap::observe(int64_t frame, osc::TimeTag time, bool exact) {
  const Observation observation{frame, time};
  const double late = lateness(observation);
  if (late < kStepSeconds) last_on_time_ = time;
  if (exact && std::abs(late) > kExactToleranceSeconds) return restart_from(observation);
  if (!running_ || late < -kStepSeconds || time.seconds_since(last_on_time_) > kStepConfirmSeconds) {
    return restart_from(observation);
  }
  if (late < lateness(earliest_)) earliest_ = observation;
  if (late < 0 && idle_windows_ >= kIdleWindows) jump_to(observation);
  if (time.seconds_since(window_start_) < kWindowSeconds) return;
  end_window(time);
  earliest_ = observation;
  window_start_ = time;
}

void ClockMap::end_window(osc::TimeTag time) {
  const double apart = has_last_ ? earliest_.time.seconds_since(last_earliest_.time) : 0;
  if (apart > kWindowSeconds / 2) {
    slopes_.push_back(static_cast<double>(earliest_.frame - last_earliest_.frame) / sample_rate_ / apart - 1);
    if (slopes_.size() > kMaxSlopes) slopes_.pop_front();
  }
  if (!has_last_ || apart > kWindowSeconds / 2) last_earliest_ = earliest_;
  has_last_ = true;
  if (slopes_.size() >= kMinSlopes) {
    std::vector<double> sorted(slopes_.begin(), slopes_.end());
    std::sort(sorted.begin(), sorted.end());
    drift_ = sorted[sorted.size() / 2];
  }

  if (idle_windows_ >= kIdleWindows) return jump_to(earliest_);
  ++idle_windows_;
  const double late = lateness(earliest_);
  const double excess = late - std::clamp(late, -kToleranceSeconds, kToleranceSeconds);
  origin_frame_ = exact_frame_at(time);
  origin_ = time;
  frames_per_second_ = sample_rate_ * (1 + drift_ - excess / kSlewSeconds);
}

}  // namespace weft
