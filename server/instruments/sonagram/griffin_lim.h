#pragma once

#include <array>

#include "base/job.h"
#include "instruments/sonagram/axis.h"
#include "media/plane.h"

namespace weft::sonagram {

/// The frames in which a rendition is made and played: about 43 ms, overlapping four times.
int transform_frames(double sample_rate);

/// A sound whose sonagram is near a picture, found by going back and forth between the two (Griffin and
/// Lim's method, with momentum). It is a seamless loop.
class Rendition : public Asset {
 public:
  /// A longer picture is analysed at this length, and stretched as it plays.
  static constexpr double kLongestSeconds = 60;
  static constexpr double kHighestRatio = 4;

  /// Slow. Incomplete if `job` is cancelled. `axis` is in cycles per frame.
  Rendition(const Plane& picture, const Axis& axis, double seconds, int iterations, uint64_t seed,
            double sample_rate, Job& job);

  [[nodiscard]] int frames() const { return frames_; }
  /// Frame 0 of a copy that does not alias when it is read at `ratio`. The loop goes on to either side for
  /// as far as a vocoder reads.
  [[nodiscard]] const float* samples(double ratio) const;

 private:
  int frames_;
  int margin_;
  double highest_;                             ///< cycles per frame
  std::array<std::vector<float>, 3> octaves_;  ///< whole, then with one and two top octaves left out
};

}  // namespace weft::sonagram
