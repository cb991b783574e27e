#pragma once

#include "instruments/fern/model.h"

namespace weft::fern {

/// m x'' + c x' + k x = 0, which rings at sqrt(k/m - (c/2m)^2) / 2 pi.
struct Spring {
  double mass = 1;
  double stiffness = 1;
  double damping = 0;
};

/// One joystick's deflection, from -1 to 1 on each axis.
class Stick {
 public:
  /// Sets the deflection directly. `x` and `y` run from 0 to 1, with rest at 0.5.
  void follow(float x, float y);

  /// Follows (x, y) only while the stick is down. It goes down when `z` is below `down_below`, and lifts when
  /// it is above `up_above`; the gap is hysteresis.
  void touch(float x, float y, float z, float down_below, float up_above);

  /// Advances the spring of a lifted stick. The solution is exact, so it is stable and in tune at any time
  /// step.
  void advance_spring(const Spring& spring, double seconds);

  [[nodiscard]] Point deflection() const {
    return {static_cast<float>(x_.position), static_cast<float>(y_.position)};
  }

 private:
  struct Axis {
    double position = 0;
    double velocity = 0;
  };

  Axis x_, y_;
  bool down_ = false;
};

}  // namespace weft::fern
