#include "instruments/string/model.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"
#include "base/units.h"

namespace weft::string {

void Model::resize(int masses) {
  WEFT_ASSERT(masses >= 1 && masses <= kMaxMasses);
  if (masses == masses_) return;
  for (Values* values : {&y_, &velocity_}) {
    const Values old = *values;
    values->fill(0);
    for (int i = 1; i <= masses; ++i) {
      const double index = static_cast<double>(i) * (masses_ + 1) / (masses + 1);
      const auto before = static_cast<size_t>(index);
      (*values)[i] = mix(old[before], old[before + 1], index - static_cast<double>(before));
    }
  }
  masses_ = masses;
}

void Model::rest() { y_ = velocity_ = force_ = {}; }

void Model::pluck(double position, double amount) {
  const double tip = index_of(position);
  for (int i = 1; i <= masses_; ++i) {
    y_[i] = std::clamp(y_[i] + amount * std::min(i / tip, (masses_ + 1 - i) / (masses_ + 1 - tip)),
                       -kMaxDisplacement, kMaxDisplacement);
  }
}

void Model::press(double position, double force) {
  WEFT_ASSERT(position >= 0 && position <= 1);
  double before = 0;
  const double fraction = std::modf(index_of(position), &before);
  force_[static_cast<size_t>(before)] += force * (1 - fraction);
  force_[static_cast<size_t>(before) + 1] += force * fraction;
}

// The mean velocity w over a step of length t solves (1 + damping t/2 + K t^2/4) w = velocity + (force - K y)
// t/2, where K is the springs' tridiagonal matrix. The Thomas algorithm solves it in one sweep down the
// string and one back.
void Model::step(const Material& material, double seconds) {
  const double half_step = seconds / 2;
  const double spring = material.tension * (masses_ + 1) * (masses_ + 1);
  const double off_diagonal = -spring * half_step * half_step;
  const double diagonal =
      1 + material.damping * half_step + material.stiffness * half_step * half_step - 2 * off_diagonal;
  for (int i = 1; i <= masses_; ++i) {
    const double acceleration =
        spring * (y_[i - 1] - 2 * y_[i] + y_[i + 1]) - material.stiffness * y_[i] + force_[i] * (masses_ + 1);
    const double pivot = 1 / (diagonal - off_diagonal * upper_[i - 1]);
    upper_[i] = off_diagonal * pivot;
    right_side_[i] = (velocity_[i] + acceleration * half_step - off_diagonal * right_side_[i - 1]) * pivot;
  }
  double mean_velocity = 0;
  for (int i = masses_; i >= 1; --i) {
    mean_velocity = right_side_[i] - upper_[i] * mean_velocity;
    const double y = y_[i] + mean_velocity * seconds;
    y_[i] = std::clamp(y, -kMaxDisplacement, kMaxDisplacement);
    velocity_[i] = y == y_[i] ? 2 * mean_velocity - velocity_[i] : 0;
  }
  std::fill_n(force_.begin(), masses_ + 2, 0);
}

double Model::energy(const Material& material) const {
  double sum = 0;
  for (int i = 1; i <= masses_ + 1; ++i) {
    sum += velocity_[i] * velocity_[i] + material.stiffness * y_[i] * y_[i] +
           material.tension * std::pow((y_[i] - y_[i - 1]) * (masses_ + 1), 2);
  }
  return sum / (2 * (masses_ + 1));
}

}  // namespace weft::string
