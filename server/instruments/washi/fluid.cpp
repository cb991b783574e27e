#include "instruments/washi/fluid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/assert.h"
#include "base/units.h"

namespace weft::washi {
namespace {

/// Limits on density and velocity, which would otherwise grow without bound when `fade` is 0.
constexpr float kMaxDensity = 1000;
constexpr float kMaxCellsPerStep = 16;

void multiply(const Grid& a, const Grid& b, Grid& product) {
  WEFT_ASSERT(a.width == b.height && &product != &a && &product != &b);
  product.reset(b.width, a.height);
  for (int y = 0; y < a.height; ++y) {
    float* __restrict sums = &product(0, y);
    for (int k = 0; k < a.width; ++k) {
      const float factor = a(k, y);
      const float* row = &b(0, k);
      for (int x = 0; x < b.width; ++x) sums[x] += factor * row[x];
    }
  }
}

double total_of(const Grid& grid) { return std::accumulate(grid.all().begin(), grid.all().end(), 0.0); }

}  // namespace

void Grid::reset(int new_width, int new_height) {
  WEFT_ASSERT(new_width * new_height <= std::ssize(store));
  width = new_width;
  height = new_height;
  std::fill(all().begin(), all().end(), 0);
}

float Grid::sample(float x, float y) const {
  WEFT_ASSERT(width >= 2 && height >= 2);
  x = std::clamp(x, 0.0F, static_cast<float>(width - 1));
  y = std::clamp(y, 0.0F, static_cast<float>(height - 1));
  const int left = std::min(static_cast<int>(x), width - 2);
  const int top = std::min(static_cast<int>(y), height - 2);
  const float* above = &(*this)(left, top);
  x -= static_cast<float>(left);
  return mix(mix(above[0], above[1], x), mix(above[width], above[width + 1], x), y - static_cast<float>(top));
}

void Fluid::DctBasis::reset(int size) {
  forward.reset(size, size);
  inverse.reset(size, size);
  eigenvalues.reset(size, 1);
  for (int mode = 0; mode < size; ++mode) {
    const double angle = kPi * mode / size;
    eigenvalues(mode, 0) = static_cast<float>(2 * std::cos(angle) - 2);
    for (int cell = 0; cell < size; ++cell)
      forward(cell, mode) = inverse(mode, cell) =
          static_cast<float>(std::sqrt((mode == 0 ? 1.0 : 2.0) / size) * std::cos(angle * (cell + 0.5)));
  }
}

void Fluid::reset(int width, int height) {
  density_.reset(width, height);
  velocity_x_.reset(width + 1, height);
  velocity_y_.reset(width, height + 1);
  column_basis_.reset(width);
  row_basis_.reset(height);
}

void Fluid::inject(float x, float y, float density, float push_x, float push_y) {
  const int column = std::min(static_cast<int>(x * static_cast<float>(density_.width)), density_.width - 1);
  const int row = std::min(static_cast<int>(y * static_cast<float>(density_.height)), density_.height - 1);
  density_(column, row) = std::min(density_(column, row) + density, kMaxDensity);
  const auto push = [](float& velocity, float more) {
    velocity = std::clamp(velocity + more, -kMaxCellsPerStep, kMaxCellsPerStep);
  };
  // Spread the push over the neighbouring cells, because the grid cannot resolve a jet one cell wide.
  for (int j = std::max(row - 1, 0); j <= std::min(row + 1, density_.height - 1); ++j) {
    for (int i = std::max(column - 1, 0); i <= std::min(column + 1, density_.width - 1); ++i) {
      const float fraction = (i == column ? 1 : 0.5F) * (j == row ? 1 : 0.5F) / 1.5F;
      for (const int face : {0, 1}) {
        push(velocity_x_(i + face, j), fraction * push_x);
        push(velocity_y_(i, j + face), fraction * push_y);
      }
    }
  }
}

// Explicit diffusion, in passes small enough to be stable. It conserves the total.
void Fluid::diffuse(Grid& grid, float amount) {
  constexpr float kMaxPerPass = 0.2F;
  const auto passes = static_cast<int>(std::ceil(amount / kMaxPerPass));
  const int last = grid.width - 1;
  for (int pass = 0; pass < passes; ++pass) {
    const float fraction = amount / static_cast<float>(passes);
    scratch_.reset(grid.width, grid.height);
    for (int y = 0; y < grid.height; ++y) {
      const float* here = &grid(0, y);
      const float* above = &grid(0, std::max(y - 1, 0));
      const float* below = &grid(0, std::min(y + 1, grid.height - 1));
      float* __restrict next = &scratch_(0, y);
      const auto spread = [&](int x, int left, int right) {
        next[x] = here[x] + fraction * (here[left] + here[right] + above[x] + below[x] - 4 * here[x]);
      };
      spread(0, 0, 1);
      for (int x = 1; x < last; ++x) spread(x, x - 1, x + 1);
      spread(last, last - 1, last);
    }
    std::swap(grid, scratch_);
  }
}

void Fluid::advect(const Grid& grid, float left, float top, Grid& moved) const {
  moved.reset(grid.width, grid.height);
  for (int row = 0; row < grid.height; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      const auto x = static_cast<float>(column);
      const auto y = static_cast<float>(row);
      moved(column, row) = grid.sample(x - velocity_x_.sample(x + left, y + top - 0.5F),
                                       y - velocity_y_.sample(x + left - 0.5F, y + top));
    }
  }
}

// Makes the velocity divergence-free: solves for the pressure exactly in the DCT basis, and subtracts its
// gradient.
void Fluid::project() {
  const int width = density_.width;
  const int height = density_.height;
  for (int y = 0; y < height; ++y) velocity_x_(0, y) = velocity_x_(width, y) = 0;
  for (int x = 0; x < width; ++x) velocity_y_(x, 0) = velocity_y_(x, height) = 0;
  Grid& field = scratch_;
  field.reset(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x)
      field(x, y) = velocity_x_(x + 1, y) - velocity_x_(x, y) + velocity_y_(x, y + 1) - velocity_y_(x, y);
  }
  multiply(row_basis_.forward, field, other_scratch_);
  multiply(other_scratch_, column_basis_.inverse, field);
  field(0, 0) = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = y == 0 ? 1 : 0; x < width; ++x)
      field(x, y) /= column_basis_.eigenvalues(x, 0) + row_basis_.eigenvalues(y, 0);
  }
  multiply(row_basis_.inverse, field, other_scratch_);
  multiply(other_scratch_, column_basis_.forward, field);
  for (int y = 0; y < height; ++y) {
    for (int x = 1; x < width; ++x) velocity_x_(x, y) -= field(x, y) - field(x - 1, y);
    for (int x = 0; x < width && y > 0; ++x) velocity_y_(x, y) -= field(x, y) - field(x, y - 1);
  }
}

void Fluid::step(const Physics& physics) {
  project();
  advect(velocity_x_, 0, 0.5F, scratch_);
  advect(velocity_y_, 0.5F, 0, other_scratch_);
  std::swap(velocity_x_, scratch_);
  std::swap(velocity_y_, other_scratch_);
  for (Grid* velocity : {&velocity_x_, &velocity_y_}) {
    diffuse(*velocity, physics.viscosity);
    for (float& value : velocity->all()) value *= 1 - physics.fade;
  }
  project();

  diffuse(density_, physics.diffusion);
  advect(density_, 0.5F, 0.5F, scratch_);
  // Advection does not conserve mass, so rescale to the previous total. If it lost nearly all of it, keep the
  // field as it was before advection.
  const double before = total_of(density_);
  const double after = total_of(scratch_);
  const bool use_advected = after > before / 16;
  if (use_advected) std::swap(density_, scratch_);
  const auto scale = static_cast<float>((1 - physics.fade) * (use_advected ? before / after : 1));
  for (float& value : density_.all()) value *= scale;
}

}  // namespace weft::washi
