#include "instruments/swarm/model.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"
#include "base/units.h"
#include "instruments/swarm/neighbours.h"

namespace weft::swarm {
namespace {

void move_and_reflect(float& position, float& speed) {
  position += speed;
  if (position >= 0 && position <= kSpace) return;
  position = std::clamp(position < 0 ? -position : 2 * kSpace - position, 0.0F, kSpace);
  speed = -speed;
}

}  // namespace

Model::Model()
    : x_(kMaxParticles),
      y_(kMaxParticles),
      vx_(kMaxParticles),
      vy_(kMaxParticles),
      memories_(kMaxParticles) {}

void Model::seed(uint64_t seed) {
  random_ = Random(seed);
  particle_count_ = moved_count_ = attractor_count_ = 0;
  born_count_ = steps_ = 0;
}

void Model::resize(int particles, const Rules& rules) {
  WEFT_ASSERT(particles >= 0 && particles <= kMaxParticles);
  for (int i = particle_count_; i < particles; ++i) {
    const float x = random_.uniform() * kSpace;
    const float y = random_.uniform() * kSpace;
    const float heading = random_.bipolar() * static_cast<float>(kPi);
    set_particle(i, x, y, rules.max_speed * std::cos(heading), rules.max_speed * std::sin(heading));
  }
  particle_count_ = particles;
  moved_count_ = std::min(moved_count_, particles);
}

void Model::set_particle(int particle, float x, float y, float vx, float vy) {
  x_[particle] = x;
  y_[particle] = y;
  vx_[particle] = vx;
  vy_[particle] = vy;
  memories_[particle] = {};
}

void Model::move_particle(int i, const Rules& rules) {
  const NeighbourSums flock =
      sum_neighbours(x_[i], y_[i], rules.perception, x_.data(), y_.data(), nullptr, particle_count_);
  const NeighbourSums targets = sum_neighbours(x_[i], y_[i], rules.perception, attractor_x_.data(),
                                               attractor_y_.data(), radius_.data(), attractor_count_);
  const double repel = rules.repulsion * rules.repulsion;
  const double flock_gain = rules.attraction / std::max(flock.count, 1.0F);
  const double target_gain = rules.attraction / std::max(targets.count, 1.0F);
  const double vx =
      vx_[i] + flock_gain * flock.direction_x + target_gain * targets.direction_x - repel * flock.repulsion_x;
  const double vy =
      vy_[i] + flock_gain * flock.direction_y + target_gain * targets.direction_y - repel * flock.repulsion_y;
  const double speed = std::sqrt(vx * vx + vy * vy);
  const double speed_scale = speed > rules.max_speed ? rules.max_speed / speed : 1;
  vx_[i] = static_cast<float>(vx * speed_scale);
  vy_[i] = static_cast<float>(vy * speed_scale);
  move_and_reflect(x_[i], vx_[i]);
  move_and_reflect(y_[i], vy_[i]);
  memories_[i].sees_attractor = targets.count > 0;
}

void Model::prepare(const Rules& rules, double fraction) {
  for (; moved_count_ < static_cast<int>(fraction * particle_count_); ++moved_count_)
    move_particle(moved_count_, rules);
}

void Model::step(const Rules& rules) {
  prepare(rules, 1);
  moved_count_ = 0;
  ++steps_;
}

bool Model::sees(int particle, int attractor, const Rules& rules) const {
  const float dx = attractor_x_[attractor] - x_[particle];
  const float dy = attractor_y_[attractor] - y_[particle];
  const float reach = std::min(radius_[attractor], rules.perception);
  return dx * dx + dy * dy <= reach * reach;
}

void Model::interpret(int particle, float texture, const Rules& rules) {
  WEFT_ASSERT(particle >= 0 && particle < particle_count_);
  ParticleMemory& memory = memories_[particle];
  int best = -1;
  for (int k = 0; k < attractor_count_; ++k) {
    if (!sees(particle, k, rules)) continue;
    if (best < 0 || texture_[k] > texture_[best]) best = k;
    radius_[k] *= 1 - rules.decay;
  }

  if (rules.stigmergy && best >= 0) {  // movement
    if (texture > texture_[best] && !pinned_[best]) {
      store_attractor(best, {x_[particle], y_[particle], radius_[best], texture}, false);
    }
    memory.best_texture = texture_[best];
    memory.turns_without_attractor = 0;
  } else if (rules.stigmergy && texture > memory.best_texture) {  // creation
    add_attractor({x_[particle], y_[particle], rules.birth_radius, texture}, false);
    memory.best_texture = texture;
    memory.turns_without_attractor = 0;
  } else if (++memory.turns_without_attractor >= rules.forget) {  // forgetfulness
    memory.best_texture = 0;
    memory.turns_without_attractor = 0;
  }

  for (int k = attractor_count_ - 1; k >= 0; --k) {  // death
    if (radius_[k] >= rules.death_radius) continue;
    --attractor_count_;
    store_attractor(k, attractor(attractor_count_), pinned_[attractor_count_]);
  }
}

void Model::attract(float x, float y, float texture, const Rules& rules) {
  add_attractor({x, y, rules.birth_radius, texture}, true);
}

void Model::add_attractor(Attractor attractor, bool pinned) {
  // When the array is full, replace the attractor with the smallest radius. Ties are broken round-robin.
  int k = attractor_count_;
  if (k == kMaxAttractors) {
    const auto turn = static_cast<int>(born_count_ % kMaxAttractors);
    k = static_cast<int>(std::min_element(radius_.begin(), radius_.end()) - radius_.begin());
    if (radius_[turn] == radius_[k]) k = turn;
  } else {
    ++attractor_count_;
  }
  store_attractor(k, attractor, pinned);
  ++born_count_;
}

void Model::store_attractor(int k, Attractor attractor, bool pinned) {
  WEFT_ASSERT(k >= 0 && k < kMaxAttractors);
  attractor_x_[k] = attractor.x;
  attractor_y_[k] = attractor.y;
  radius_[k] = attractor.radius;
  texture_[k] = attractor.texture;
  pinned_[k] = pinned;
}

}  // namespace weft::swarm
