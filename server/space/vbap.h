#pragma once

#include <array>
#include <vector>

#include "base/audio.h"
#include "space/direction.h"

namespace weft {

/// Vector base amplitude panning (Ville Pulkki) over the whole sphere. Where there are no speakers, as
/// above a flat ring or behind a semicircle, imaginary ones close the gap and pass their share on to the
/// real ones round them, so that power is the same in every direction.
class Vbap {
 public:
  struct Point {
    static constexpr int kImaginary = -1;
    Vector place;
    int bus = kImaginary;
  };

  /// At least one point must be real. Real points in the same direction share their signal. Throws Refusal.
  explicit Vbap(const std::vector<Point>& points);

  /// `direction` has length 1. Does not allocate.
  [[nodiscard]] Taps pan(const Vector& direction) const;

 private:
  struct Triangle {
    std::array<int, 3> corners;
    std::array<Vector, 3> inverse;  ///< a corner's gain is the direction times its row

    /// Below 0 if `direction` lies outside.
    [[nodiscard]] double least_gain(const Vector& direction) const;
  };

  void add_point(const Point& point);
  void triangulate();
  void add_triangle(int a, int b, int c);
  void feed_neighbours(int imaginary);
  void index_triangles();
  [[nodiscard]] const Triangle& search(const Vector& direction) const;

  std::vector<Vector> places_;
  std::vector<Taps> feeds_;  ///< of each place
  int real_ = 0;             ///< places at the front
  std::vector<Triangle> triangles_;
  std::vector<std::vector<int>> likely_;  ///< for each cell of the sphere, the triangles to try first
};

}  // namespace weft
