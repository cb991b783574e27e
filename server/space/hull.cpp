#include "space/hull.h"

#include <algorithm>
#include <set>

#include "base/assert.h"

namespace weft {
namespace {

/// The tolerance for lying on a plane. Positions in files are rounded to floats.
constexpr double kPlaneTolerance = 1e-6;

/// The indices of the points on the plane, or none if any point lies outside it.
std::vector<int> points_on_boundary(std::span<const Vector> points, const Vector& normal, double distance) {
  // Search from the end, where the imaginary speakers are: they rule out most planes at once.
  const auto height = [&](const Vector& point) { return normal.dot(point) - distance; };
  if (std::any_of(points.rbegin(), points.rend(),
                  [&](const Vector& point) { return height(point) > kPlaneTolerance; }))
    return {};
  std::vector<int> on_plane;
  for (int i = 0; i < std::ssize(points); ++i) {
    if (height(points[i]) >= -kPlaneTolerance) on_plane.push_back(i);
  }
  return on_plane;
}

void order_corners(Face& face, std::span<const Vector> points) {
  const Vector across = points[face.corners[0]] - face.normal * face.distance;
  const Vector along = face.normal.cross(across);
  const auto angle = [&](int corner) {
    return std::atan2(along.dot(points[corner]), across.dot(points[corner]));
  };
  std::sort(face.corners.begin(), face.corners.end(), [&](int a, int b) { return angle(a) < angle(b); });
}

}  // namespace

// With at most some 130 points, trying every triple is quick, and has no degenerate cases.
std::vector<Face> convex_hull(std::span<const Vector> points) {
  WEFT_ASSERT(points.size() >= 3);
  std::vector<Face> faces;
  std::set<std::pair<std::vector<int>, double>> seen;
  for (size_t a = 0; a < points.size(); ++a) {
    for (size_t b = a + 1; b < points.size(); ++b) {
      for (size_t c = b + 1; c < points.size(); ++c) {
        const Vector axis = (points[b] - points[a]).cross(points[c] - points[a]).unit();
        for (const Vector& normal : {axis, axis * -1}) {
          Face face{{}, normal, normal.dot(points[a])};
          face.corners = points_on_boundary(points, normal, face.distance);
          const double side =
              face.corners.size() == points.size() ? std::copysign(1.0, normal.dot({1, kPi, 10})) : 0;
          if (face.corners.empty() || !seen.emplace(face.corners, side).second) continue;
          order_corners(faces.emplace_back(std::move(face)), points);
        }
      }
    }
  }
  return faces;
}

}  // namespace weft
