#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/random.h"

namespace weft::swarm {

constexpr float kSpace = 128;
constexpr int kMaxParticles = 4096;
constexpr int kMaxAttractors = 256;

struct Rules {
  float perception = 32;
  float repulsion = 4;   ///< Q
  float attraction = 1;  ///< C
  float max_speed = 4;
  bool stigmergy = true;
  float decay = 0.01F;
  float birth_radius = 32;
  float death_radius = 16;
  int forget = 5;
};

struct Particle {
  float x, y, vx, vy;
  bool sees_attractor;
};

struct Attractor {
  float x, y, radius, texture;
};

/// Blackwell and Jefferies' swarm, in a square of side kSpace. Only the constructor allocates.
class Model {
 public:
  Model();

  /// Removes all particles and attractors, and sets the count of steps to 0.
  void seed(uint64_t seed);
  /// New particles start at random; the others fly on.
  void resize(int particles, const Rules& rules);

  /// Works ahead, until `share` of the particles have made their move.
  void prepare(const Rules& rules, double share);
  /// Moves the particles in turn, by the paper's equation 1. Moved all at once they would knot together
  /// and keep to the middle of the image.
  void step(const Rules& rules);

  /// Runs the stigmergy rules for a particle that finds `texture` where it is.
  void interpret(int particle, float texture, const Rules& rules);
  /// Places an attractor that particles consume but do not move.
  void attract(float x, float y, float texture, const Rules& rules);
  /// Forgets all that was learnt about the image: `texture_at(x, y)` values the attractors anew.
  template <typename Texture>
  void revalue(Texture texture_at) {
    for (int k = 0; k < attractors_; ++k) texture_[k] = texture_at(attractor_x_[k], attractor_y_[k]);
    for (Mind& mind : minds_) mind.best = 0;
  }

  /// For setting up an experiment.
  void put(int particle, float x, float y, float vx, float vy);

  [[nodiscard]] int particles() const { return particles_; }
  [[nodiscard]] Particle particle(int i) const {
    return {x_[i], y_[i], vx_[i], vy_[i], minds_[i].sees_attractor};
  }
  [[nodiscard]] int attractors() const { return attractors_; }
  [[nodiscard]] Attractor attractor(int k) const {
    return {attractor_x_[k], attractor_y_[k], radius_[k], texture_[k]};
  }
  [[nodiscard]] uint64_t attractors_born() const { return born_; }
  [[nodiscard]] uint64_t steps() const { return steps_; }

 private:
  struct Mind {
    float best = 0;  ///< the texture that it remembers
    int blind = 0;   ///< interpretations since it last saw an attractor
    bool sees_attractor = false;
  };

  void fly(int particle, const Rules& rules);
  [[nodiscard]] bool sees(int particle, int attractor, const Rules& rules) const;
  void add_attractor(Attractor attractor, bool pinned);
  void store_attractor(int k, Attractor attractor, bool pinned);

  Random random_;
  int particles_ = 0;
  int prepared_ = 0;
  std::vector<float> x_, y_, vx_, vy_;
  std::vector<Mind> minds_;
  int attractors_ = 0;
  std::array<float, kMaxAttractors> attractor_x_{}, attractor_y_{}, radius_{}, texture_{};
  std::array<bool, kMaxAttractors> pinned_{};
  uint64_t born_ = 0;
  uint64_t steps_ = 0;
};

}  // namespace weft::swarm
