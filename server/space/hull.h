#pragma once

#include <span>
#include <vector>

#include "space/direction.h"

namespace weft {

/// A flat side of a convex hull.
struct Face {
  std::vector<int> corners;  ///< in order round it
  Vector normal;             ///< outward
  double distance;           ///< of its plane from the origin; 0 or less if the origin is not inside the hull
};

/// The convex hull of three or more distinct unit vectors. Coplanar points form one face, so that no diagonal
/// is preferred. If all points are coplanar, that plane gives two faces, one for each side.
std::vector<Face> convex_hull(std::span<const Vector> points);

}  // namespace weft
