#pragma once

#include <span>
#include <vector>

namespace weft::washi {

constexpr int kMaxSide = 64;
constexpr size_t kMaxCells = size_t{kMaxSide} * kMaxSide;

/// A 2D array of floats, in rows from the top. The constructor allocates for the largest size.
struct Grid {
  int width = 0;
  int height = 0;
  std::vector<float> store = std::vector<float>(size_t{kMaxSide + 1} * (kMaxSide + 1));

  /// Resizes the grid, and sets every value to 0.
  void reset(int new_width, int new_height);
  float& operator()(int x, int y) { return store[y * width + x]; }
  [[nodiscard]] const float& operator()(int x, int y) const { return store[y * width + x]; }
  [[nodiscard]] std::span<float> all() { return std::span(store).first(static_cast<size_t>(width) * height); }
  [[nodiscard]] std::span<const float> all() const {
    return std::span(store).first(static_cast<size_t>(width) * height);
  }
  /// Bilinear interpolation, clamped at the edges.
  [[nodiscard]] float sample(float x, float y) const;
};

/// Stam's stable fluid in a closed box, on a staggered grid: velocities lie on the cells' faces. Lengths are
/// in cells, and times in steps.
class Fluid {
 public:
  struct Physics {
    float diffusion = 0;  ///< a spot's variance along each axis grows by twice this in a step
    float viscosity = 0;  ///< the same for velocity
    float fade = 0;       ///< the fraction of density and of velocity that is lost in a step
  };

  /// Resizes the fluid, and sets all density and velocity to 0.
  void reset(int width, int height);
  /// Adds density and velocity at (x, y), each from 0 to 1 across the box.
  void inject(float x, float y, float density, float push_x, float push_y);
  void step(const Physics& physics);

  [[nodiscard]] const Grid& density() const { return density_; }
  /// The velocity through each cell's left face, so with one extra column, and through its top face, so with
  /// one extra row.
  [[nodiscard]] const Grid& velocity_x() const { return velocity_x_; }
  [[nodiscard]] const Grid& velocity_y() const { return velocity_y_; }

 private:
  /// The DCT-II basis along one axis, in which the Laplacian is diagonal.
  struct DctBasis {
    void reset(int size);
    Grid forward, inverse, eigenvalues;
  };

  void diffuse(Grid& grid, float amount);
  /// Semi-Lagrangian advection of `grid` into `moved`. (`left`, `top`) is the position of the grid's first
  /// value, in cells.
  void advect(const Grid& grid, float left, float top, Grid& moved) const;
  void project();

  Grid density_, velocity_x_, velocity_y_, scratch_, other_scratch_;
  DctBasis column_basis_, row_basis_;
};

}  // namespace weft::washi
