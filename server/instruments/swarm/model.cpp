#include "instruments/swarm/model.h"

#include <algorithm>
#include <cmath>

#include "base/units.h"
#include "instruments/swarm/neighbours.h"

namespace weft::swarm {
namespace {

void fly_and_reflect(float& place, float& speed) {
  place += speed;
  if (place >= 0 && place <= kSpace) return;
  place = std::clamp(place < 0 ? -place : 2 * kSpace - place, 0.0F, kSpace);
  speed = -speed;
}

}  // namespace

Model::Model()
    : x_(kMaxParticles), y_(kMaxParticles), vx_(kMaxParticles), vy_(kMaxParticles), minds_(kMaxParticles) {}

void Model::seed(uint64_t seed) {
  random_ = Random(seed);
  particles_ = prepared_ = attractors_ = 0;
  born_ = steps_ = 0;
}

void Model::resize(int particles, const Rules& rules) {
  for (int i = particles_; i < particles; ++i) {
    const float x = random_.uniform() * kSpace;
    const float y = random_.uniform() * kSpace;
    const float heading = random_.bipolar() * static_cast<float>(kPi);
    put(i, x, y, rules.max_speed * std::cos(heading), rules.max_speed * std::sin(heading));
  }
  particles_ = particles;
  prepared_ = std::min(prepared_, particles);
}

void Model::put(int particle, float x, float y, float vx, float vy) {
  x_[particle] = x;
  y_[particle] = y;
  vx_[particle] = vx;
  vy_[particle] = vy;
  minds_[particle] = {};
}

void Model::fly(int i, const Rules& rules) {
  const Neighbours flock =
      look_around(x_[i], y_[i], rules.perception, x_.data(), y_.data(), nullptr, particles_);
  const Neighbours food = look_around(x_[i], y_[i], rules.perception, attractor_x_.data(),
                                      attractor_y_.data(), radius_.data(), attractors_);
  const double repel = rules.repulsion * rules.repulsion;
  const double to_flock = rules.attraction / std::max(flock.count, 1.0F);
  const double to_food = rules.attraction / std::max(food.count, 1.0F);
  const double vx = vx_[i] + to_flock * flock.toward_x + to_food * food.toward_x - repel * flock.near_x;
  const double vy = vy_[i] + to_flock * flock.toward_y + to_food * food.toward_y - repel * flock.near_y;
  const double speed = std::sqrt(vx * vx + vy * vy);
  const double brake = speed > rules.max_speed ? rules.max_speed / speed : 1;
  vx_[i] = static_cast<float>(vx * brake);
  vy_[i] = static_cast<float>(vy * brake);
  fly_and_reflect(x_[i], vx_[i]);
  fly_and_reflect(y_[i], vy_[i]);
  minds_[i].sees_attractor = food.count > 0;
}

void Model::prepare(const Rules& rules, double share) {
  for (; prepared_ < static_cast<int>(share * particles_); ++prepared_) fly(prepared_, rules);
}

void Model::step(const Rules& rules) {
  prepare(rules, 1);
  prepared_ = 0;
  ++steps_;
}

bool Model::sees(int particle, int attractor, const Rules& rules) const {
  const float dx = attractor_x_[attractor] - x_[particle];
  const float dy = attractor_y_[attractor] - y_[particle];
  const float reach = std::min(radius_[attractor], rules.perception);
  return dx * dx + dy * dy <= reach * reach;
}

void Model::interpret(int particle, float texture, const Rules& rules) {
  Mind& mind = minds_[particle];
  int best = -1;
  for (int k = 0; k < attractors_; ++k) {
    if (!sees(particle, k, rules)) continue;
    if (best < 0 || texture_[k] > texture_[best]) best = k;
    radius_[k] *= 1 - rules.decay;
  }

  if (rules.stigmergy && best >= 0) {  // movement
    if (texture > texture_[best] && !pinned_[best]) {
      store_attractor(best, {x_[particle], y_[particle], radius_[best], texture}, false);
    }
    mind.best = texture_[best];
    mind.blind = 0;
  } else if (rules.stigmergy && texture > mind.best) {  // creation
    add_attractor({x_[particle], y_[particle], rules.birth_radius, texture}, false);
    mind.best = texture;
    mind.blind = 0;
  } else if (++mind.blind >= rules.forget) {  // forgetfulness
    mind.best = 0;
    mind.blind = 0;
  }

  for (int k = attractors_ - 1; k >= 0; --k) {  // death
    if (radius_[k] >= rules.death_radius) continue;
    --attractors_;
    store_attractor(k, attractor(attractors_), pinned_[attractors_]);
  }
}

void Model::attract(float x, float y, float texture, const Rules& rules) {
  add_attractor({x, y, rules.birth_radius, texture}, true);
}

void Model::add_attractor(Attractor attractor, bool pinned) {
  // With no room left, the most consumed one gives way; among equals, each takes its turn.
  int k = attractors_;
  if (k == kMaxAttractors) {
    const auto turn = static_cast<int>(born_ % kMaxAttractors);
    k = static_cast<int>(std::min_element(radius_.begin(), radius_.end()) - radius_.begin());
    if (radius_[turn] == radius_[k]) k = turn;
  } else {
    ++attractors_;
  }
  store_attractor(k, attractor, pinned);
  ++born_;
}

void Model::store_attractor(int k, Attractor attractor, bool pinned) {
  attractor_x_[k] = attractor.x;
  attractor_y_[k] = attractor.y;
  radius_[k] = attractor.radius;
  texture_[k] = attractor.texture;
  pinned_[k] = pinned;
}

}  // namespace weft::swarm
