#pragma once

#include <span>
#include <vector>

namespace weft::washi {

constexpr int kMaxSide = 64;
constexpr size_t kMaxCells = size_t{kMaxSide} * kMaxSide;

/// Numbers in rows from the top. It takes the memory for the largest size at once.
struct Grid {
  int width = 0;
  int height = 0;
  std::vector<float> store = std::vector<float>(size_t{kMaxSide + 1} * (kMaxSide + 1));

  /// All zero.
  void reset(int new_width, int new_height);
  float& operator()(int x, int y) { return store[y * width + x]; }
  [[nodiscard]] const float& operator()(int x, int y) const { return store[y * width + x]; }
  [[nodiscard]] std::span<float> all() { return std::span(store).first(static_cast<size_t>(width) * height); }
  [[nodiscard]] std::span<const float> all() const {
    return std::span(store).first(static_cast<size_t>(width) * height);
  }
  /// Between the four nearest, or the edge's.
  [[nodiscard]] float sample(float x, float y) const;
};

/// Stam's stable fluid in a closed box, with velocities on the cells' faces. Lengths are in cells and times
/// in steps.
class Fluid {
 public:
  struct Physics {
    float diffusion = 0;  ///< a spot's variance along each axis grows by twice this
    float viscosity = 0;  ///< the same for velocity
    float fade = 0;       ///< the share of density and of velocity that is lost
  };

  /// Still and clear.
  void reset(int width, int height);
  /// `x` and `y` run from 0 to 1 across the box.
  void pour(float x, float y, float density, float push_x, float push_y);
  void step(const Physics& physics);

  [[nodiscard]] const Grid& density() const { return density_; }
  /// Through each cell's left face, with one more column; and through its top face, with one more row.
  [[nodiscard]] const Grid& across() const { return across_; }
  [[nodiscard]] const Grid& down() const { return down_; }

 private:
  /// The cosines that make the Laplacian along one axis diagonal.
  struct Modes {
    void reset(int size);
    Grid by_mode, by_place, eigenvalues;
  };

  void diffuse(Grid& grid, float amount);
  /// `grid`'s first value lies at this place.
  void advect(const Grid& grid, float left, float top, Grid& moved) const;
  void project();

  Grid density_, across_, down_, spare_, other_spare_;
  Modes columns_, rows_;
};

}  // namespace weft::washi
