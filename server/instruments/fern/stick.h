#pragma once

#include "instruments/fern/model.h"

namespace weft::fern {

/// m x'' + c x' + k x = 0, which rings at sqrt(k/m - (c/2m)^2) / 2 pi.
struct Spring {
  double mass = 1;
  double stiffness = 1;
  double damping = 0;
};

/// One stick's pull on the fern, from -1 to 1 on each axis.
class Stick {
 public:
  /// Follows (x, y), each 0 to 1 about a rest of 0.5, with no spring.
  void follow(float x, float y);

  /// Follows while the stick is down. It goes down below the height `down_below` and lifts above
  /// `up_above`; between them it stays as it was.
  void touch(float x, float y, float z, float down_below, float up_above);

  /// Lets a lifted stick's spring swing. The solution is exact, so any time step is stable and in tune.
  void swing(const Spring& spring, double seconds);

  [[nodiscard]] Point pull() const { return {static_cast<float>(x_.place), static_cast<float>(y_.place)}; }

 private:
  struct Axis {
    double place = 0;
    double speed = 0;
  };

  Axis x_, y_;
  bool down_ = false;
};

}  // namespace weft::fern
