#pragma once

namespace weft::swarm {

/// Sums over the particles or attractors that a particle sees, where d is the vector from the particle to
/// each.
struct NeighbourSums {
  float count = 0;
  float direction_x = 0, direction_y = 0;  ///< of d / |d|
  float repulsion_x = 0, repulsion_y = 0;  ///< of d / |d|^3
};

/// Sums over those of `count` points that are within `perception` of (x, y), and within their own `radii` if
/// that is not null. Points at (x, y) itself are skipped. The arrays are read up to the next whole vector.
NeighbourSums sum_neighbours(float x, float y, float perception, const float* xs, const float* ys,
                             const float* radii, int count);

}  // namespace weft::swarm
