#pragma once

#include <algorithm>
#include <cmath>

namespace weft::sonagram {

/// A place in the picture, from 0 at its left edge to 1 at its right.
struct Playhead {
  double place = 0;
  double per_frame = 0;
  bool loops = true;

  [[nodiscard]] double after(double frames) const { return place + per_frame * frames; }
  /// Whether it has run off the end that it is heading for.
  [[nodiscard]] bool ended() const {
    return !loops && ((per_frame > 0 && place >= 1) || (per_frame < 0 && place <= 0));
  }

  /// Returns by how much it was wrapped round.
  double advance(int frames) {
    place = after(frames);
    const double laps = loops && per_frame != 0 ? std::floor(place) : 0;
    place = std::clamp(place - laps, 0.0, 1.0);
    return laps;
  }
};

}  // namespace weft::sonagram
