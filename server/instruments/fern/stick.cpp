#include "instruments/fern/stick.h"

#include <algorithm>
#include <cmath>

namespace weft::fern {

void Stick::follow(float x, float y) {
  x_ = {2.0 * x - 1, 0};
  y_ = {2.0 * y - 1, 0};
}

void Stick::touch(float x, float y, float z, float down_below, float up_above) {
  down_ = z < down_below || (down_ && z <= up_above);
  if (down_) follow(x, y);
}

void Stick::advance_spring(const Spring& spring, double seconds) {
  if (down_) return;
  // With d = c/2m and w^2 = k/m - d^2, motion is e^-dt (A cos wt + B sin(wt) / w); for w^2 < 0 the
  // functions are hyperbolic.
  const double decay = spring.damping / (2 * spring.mass);
  const double stiffness_per_mass = spring.stiffness / spring.mass;
  const double w_squared = stiffness_per_mass - decay * decay;
  const double w = std::max(std::sqrt(std::abs(w_squared)), 1e-6);
  double cos_term = 0;
  double sin_term = 0;
  if (w_squared >= 0) {
    cos_term = std::exp(-decay * seconds) * std::cos(w * seconds);
    sin_term = std::exp(-decay * seconds) * std::sin(w * seconds) / w;
  } else {
    const double slow = std::exp((w - decay) * seconds);
    const double fast = std::exp((-w - decay) * seconds);
    cos_term = (slow + fast) / 2;
    sin_term = (slow - fast) / (2 * w);
  }
  for (Axis* axis : {&x_, &y_}) {
    const auto [position, velocity] = *axis;
    // Changing a spring's parameters while it swings can add energy, so its travel is clamped.
    axis->position = std::clamp(position * cos_term + (velocity + decay * position) * sin_term, -1.0, 1.0);
    axis->velocity = velocity * cos_term - (stiffness_per_mass * position + decay * velocity) * sin_term;
  }
}

}  // namespace weft::fern
