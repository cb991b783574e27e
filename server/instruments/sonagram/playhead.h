#pragma once

#include <algorithm>
#include <cmath>

namespace weft::sonagram {

/// A position in the picture, from 0 at its left edge to 1 at its right, and its speed.
struct Playhead {
  double position = 0;
  double per_frame = 0;
  bool loops = true;

  [[nodiscard]] double after(double frames) const { return position + per_frame * frames; }
  /// Whether it has run off the end that it is heading for.
  [[nodiscard]] bool ended() const {
    return !loops && ((per_frame > 0 && position >= 1) || (per_frame < 0 && position <= 0));
  }

  /// Returns the number of times that it wrapped round, negative when playing backward.
  double advance(int frames) {
    position = after(frames);
    const double laps = loops && per_frame != 0 ? std::floor(position) : 0;
    position = std::clamp(position - laps, 0.0, 1.0);
    return laps;
  }
};

}  // namespace weft::sonagram
