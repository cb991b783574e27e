#pragma once

#include <array>
#include <vector>

#include "base/audio.h"
#include "space/direction.h"

namespace weft {

/// Vector base amplitude panning (Ville Pulkki) over the whole sphere. Where there are no speakers, as above
/// a flat ring or behind a semicircle, imaginary ones close the gap and pass their signal on to their real
/// neighbours, so that the power is the same in every direction.
class Vbap {
 public:
  struct Point {
    static constexpr int kImaginary = -1;
    Vector position;
    int bus = kImaginary;
  };

  /// At least one point must be real. Real points in the same direction share their signal. Throws Refusal.
  explicit Vbap(const std::vector<Point>& points);

  /// `direction` has length 1. Does not allocate.
  [[nodiscard]] Taps pan(const Vector& direction) const;

 private:
  struct Triangle {
    std::array<int, 3> corners;
    std::array<Vector, 3> inverse;  ///< corner i's gain is the dot product of the direction with row i

    /// The smallest of the three gains, which is negative if `direction` lies outside the triangle.
    [[nodiscard]] double min_gain(const Vector& direction) const;
  };

  void add_point(const Point& point);
  void triangulate();
  void add_triangle(int a, int b, int c);
  void feed_neighbours(int imaginary);
  void index_triangles();
  [[nodiscard]] const Triangle& find_triangle(const Vector& direction) const;

  std::vector<Vector> positions_;
  std::vector<Taps> feeds_;  ///< for each position, the buses that it feeds
  int real_count_ = 0;       ///< the real speakers' positions come first
  std::vector<Triangle> triangles_;
  std::vector<std::vector<int>> candidates_;  ///< for each cell of the sphere, the triangles to try first
};

}  // namespace weft
