#pragma once

namespace weft::swarm {

/// Sums over the things that a particle sees, with d the way from the particle to each.
struct Neighbours {
  float count = 0;
  float toward_x = 0, toward_y = 0;  ///< of d / |d|
  float near_x = 0, near_y = 0;      ///< of d / |d|^3
};

/// Looks from (x, y) at `count` things, and sees those within `perception` and within their own `radii`
/// (which may be null), but none at the very same place. The arrays are read up to the next whole vector.
Neighbours look_around(float x, float y, float perception, const float* xs, const float* ys,
                       const float* radii, int count);

}  // namespace weft::swarm
