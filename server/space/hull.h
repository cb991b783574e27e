#pragma once

#include <span>
#include <vector>

#include "space/direction.h"

namespace weft {

/// A flat side of a convex hull.
struct Face {
  std::vector<int> corners;  ///< in order round it
  Vector normal;             ///< outward
  double distance;           ///< of its plane from the origin; 0 or less if the origin is not inside
};

/// The faces round three or more distinct unit vectors. Points in one plane make one face, so that no
/// diagonal is preferred; if all are in one plane, it is a face from both sides.
std::vector<Face> convex_hull(std::span<const Vector> points);

}  // namespace weft
