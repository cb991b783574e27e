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

void Stick::swing(const Spring& spring, double seconds) {
  if (down_) return;
  // With d = c/2m and w^2 = k/m - d^2, motion is e^-dt (A cos wt + B sin(wt) / w); for w^2 < 0 the
  // functions are hyperbolic.
  const double decay = spring.damping / (2 * spring.mass);
  const double pull = spring.stiffness / spring.mass;
  const double squared = pull - decay * decay;
  const double w = std::max(std::sqrt(std::abs(squared)), 1e-6);
  double even = 0;
  double odd = 0;
  if (squared >= 0) {
    even = std::exp(-decay * seconds) * std::cos(w * seconds);
    odd = std::exp(-decay * seconds) * std::sin(w * seconds) / w;
  } else {
    const double slow = std::exp((w - decay) * seconds);
    const double fast = std::exp((-w - decay) * seconds);
    even = (slow + fast) / 2;
    odd = (slow - fast) / (2 * w);
  }
  for (Axis* axis : {&x_, &y_}) {
    const auto [place, speed] = *axis;
    // Retuning a swinging spring pumps energy into it, so its travel has an end.
    axis->place = std::clamp(place * even + (speed + decay * place) * odd, -1.0, 1.0);
    axis->speed = speed * even - (pull * place + decay * speed) * odd;
  }
}

}  // namespace weft::fern
