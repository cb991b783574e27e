#include "instruments/string/model.h"

#include <algorithm>
#include <cmath>

#include "base/units.h"

namespace weft::string {

void Model::resize(int masses) {
  if (masses == masses_) return;
  for (Values* values : {&y_, &speed_}) {
    const Values old = *values;
    values->fill(0);
    for (int i = 1; i <= masses; ++i) {
      const double place = static_cast<double>(i) * (masses_ + 1) / (masses + 1);
      const auto before = static_cast<size_t>(place);
      (*values)[i] = mix(old[before], old[before + 1], place - static_cast<double>(before));
    }
  }
  masses_ = masses;
}

void Model::rest() { y_ = speed_ = force_ = {}; }

void Model::pluck(double position, double amount) {
  const double tip = place_of(position);
  for (int i = 1; i <= masses_; ++i) {
    y_[i] = std::clamp(y_[i] + amount * std::min(i / tip, (masses_ + 1 - i) / (masses_ + 1 - tip)),
                       -kFarthest, kFarthest);
  }
}

void Model::press(double position, double force) {
  double before = 0;
  const double share = std::modf(place_of(position), &before);
  force_[static_cast<size_t>(before)] += force * (1 - share);
  force_[static_cast<size_t>(before) + 1] += force * share;
}

// The mean speed w over the step solves (1 + damping t/2 + K t^2/4) w = speed + (force - K y) t/2, with K
// the springs' tridiagonal matrix: one sweep down the string, and one back.
void Model::step(const Material& material, double seconds) {
  const double half = seconds / 2;
  const double spring = material.tension * (masses_ + 1) * (masses_ + 1);
  const double beside = -spring * half * half;
  const double diagonal = 1 + material.damping * half + material.stiffness * half * half - 2 * beside;
  for (int i = 1; i <= masses_; ++i) {
    const double pull =
        spring * (y_[i - 1] - 2 * y_[i] + y_[i + 1]) - material.stiffness * y_[i] + force_[i] * (masses_ + 1);
    const double pivot = 1 / (diagonal - beside * upper_[i - 1]);
    upper_[i] = beside * pivot;
    known_[i] = (speed_[i] + pull * half - beside * known_[i - 1]) * pivot;
  }
  double mean_speed = 0;
  for (int i = masses_; i >= 1; --i) {
    mean_speed = known_[i] - upper_[i] * mean_speed;
    const double y = y_[i] + mean_speed * seconds;
    y_[i] = std::clamp(y, -kFarthest, kFarthest);
    speed_[i] = y == y_[i] ? 2 * mean_speed - speed_[i] : 0;
  }
  std::fill_n(force_.begin(), masses_ + 2, 0);
}

double Model::energy(const Material& material) const {
  double sum = 0;
  for (int i = 1; i <= masses_ + 1; ++i) {
    sum += speed_[i] * speed_[i] + material.stiffness * y_[i] * y_[i] +
           material.tension * std::pow((y_[i] - y_[i - 1]) * (masses_ + 1), 2);
  }
  return sum / (2 * (masses_ + 1));
}

}  // namespace weft::string
