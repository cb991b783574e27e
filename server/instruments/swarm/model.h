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
  /// Added particles start at random positions; existing ones keep their state.
  void resize(int particles, const Rules& rules);

  /// Does part of the next step early, until `fraction` of the particles have moved.
  void prepare(const Rules& rules, double fraction);
  /// Moves the particles one after another, by the paper's equation 1. If they all moved at once, they would
  /// clump together and stay in the middle of the image.
  void step(const Rules& rules);

  /// Runs the stigmergy rules for a particle that finds `texture` where it is.
  void interpret(int particle, float texture, const Rules& rules);
  /// Places an attractor that particles consume but do not move.
  void attract(float x, float y, float texture, const Rules& rules);
  /// For a new texture map: re-evaluates the attractors with `texture_at(x, y)`, and clears the particles'
  /// memories.
  template <typename Texture>
  void reevaluate(Texture texture_at) {
    for (int k = 0; k < attractor_count_; ++k) texture_[k] = texture_at(attractor_x_[k], attractor_y_[k]);
    for (ParticleMemory& memory : memories_) memory.best_texture = 0;
  }

  /// Sets a particle's position and velocity, and clears its memory.
  void set_particle(int particle, float x, float y, float vx, float vy);

  [[nodiscard]] int particles() const { return particle_count_; }
  [[nodiscard]] Particle particle(int i) const {
    return {x_[i], y_[i], vx_[i], vy_[i], memories_[i].sees_attractor};
  }
  [[nodiscard]] int attractors() const { return attractor_count_; }
  [[nodiscard]] Attractor attractor(int k) const {
    return {attractor_x_[k], attractor_y_[k], radius_[k], texture_[k]};
  }
  [[nodiscard]] uint64_t attractors_born() const { return born_count_; }
  [[nodiscard]] uint64_t steps() const { return steps_; }

 private:
  struct ParticleMemory {
    float best_texture = 0;           ///< the texture that a new attractor must exceed
    int turns_without_attractor = 0;  ///< interpretations since it last saw an attractor
    bool sees_attractor = false;
  };

  void move_particle(int particle, const Rules& rules);
  [[nodiscard]] bool sees(int particle, int attractor, const Rules& rules) const;
  void add_attractor(Attractor attractor, bool pinned);
  void store_attractor(int k, Attractor attractor, bool pinned);

  Random random_;
  int particle_count_ = 0;
  int moved_count_ = 0;
  std::vector<float> x_, y_, vx_, vy_;
  std::vector<ParticleMemory> memories_;
  int attractor_count_ = 0;
  std::array<float, kMaxAttractors> attractor_x_{}, attractor_y_{}, radius_{}, texture_{};
  std::array<bool, kMaxAttractors> pinned_{};
  uint64_t born_count_ = 0;
  uint64_t steps_ = 0;
};

}  // namespace weft::swarm
