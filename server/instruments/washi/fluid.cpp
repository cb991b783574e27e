#include "instruments/washi/fluid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/units.h"

namespace weft::washi {
namespace {

/// With no `fade`, pouring would add up for ever.
constexpr float kDensest = 1000;
constexpr float kFastest = 16;

void multiply(const Grid& a, const Grid& b, Grid& product) {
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
  width = new_width;
  height = new_height;
  std::fill(all().begin(), all().end(), 0);
}

float Grid::sample(float x, float y) const {
  x = std::clamp(x, 0.0F, static_cast<float>(width - 1));
  y = std::clamp(y, 0.0F, static_cast<float>(height - 1));
  const int left = std::min(static_cast<int>(x), width - 2);
  const int top = std::min(static_cast<int>(y), height - 2);
  const float* above = &(*this)(left, top);
  x -= static_cast<float>(left);
  return mix(mix(above[0], above[1], x), mix(above[width], above[width + 1], x), y - static_cast<float>(top));
}

void Fluid::Modes::reset(int size) {
  by_mode.reset(size, size);
  by_place.reset(size, size);
  eigenvalues.reset(size, 1);
  for (int mode = 0; mode < size; ++mode) {
    const double turn = kPi * mode / size;
    eigenvalues(mode, 0) = static_cast<float>(2 * std::cos(turn) - 2);
    for (int place = 0; place < size; ++place)
      by_mode(place, mode) = by_place(mode, place) =
          static_cast<float>(std::sqrt((mode == 0 ? 1.0 : 2.0) / size) * std::cos(turn * (place + 0.5)));
  }
}

void Fluid::reset(int width, int height) {
  density_.reset(width, height);
  across_.reset(width + 1, height);
  down_.reset(width, height + 1);
  columns_.reset(width);
  rows_.reset(height);
}

void Fluid::pour(float x, float y, float density, float push_x, float push_y) {
  const int column = std::min(static_cast<int>(x * static_cast<float>(density_.width)), density_.width - 1);
  const int row = std::min(static_cast<int>(y * static_cast<float>(density_.height)), density_.height - 1);
  density_(column, row) = std::min(density_(column, row) + density, kDensest);
  const auto push = [](float& velocity, float more) {
    velocity = std::clamp(velocity + more, -kFastest, kFastest);
  };
  // Over the neighbours too, or the jet would be thinner than the grid can carry.
  for (int j = std::max(row - 1, 0); j <= std::min(row + 1, density_.height - 1); ++j) {
    for (int i = std::max(column - 1, 0); i <= std::min(column + 1, density_.width - 1); ++i) {
      const float share = (i == column ? 1 : 0.5F) * (j == row ? 1 : 0.5F) / 1.5F;
      for (const int face : {0, 1}) {
        push(across_(i + face, j), share * push_x);
        push(down_(i, j + face), share * push_y);
      }
    }
  }
}

// In explicit passes that are small enough to be stable. What one cell loses its neighbour gains.
void Fluid::diffuse(Grid& grid, float amount) {
  constexpr float kMaxInAPass = 0.2F;
  const auto passes = static_cast<int>(std::ceil(amount / kMaxInAPass));
  const int last = grid.width - 1;
  for (int pass = 0; pass < passes; ++pass) {
    const float share = amount / static_cast<float>(passes);
    spare_.reset(grid.width, grid.height);
    for (int y = 0; y < grid.height; ++y) {
      const float* here = &grid(0, y);
      const float* above = &grid(0, std::max(y - 1, 0));
      const float* below = &grid(0, std::min(y + 1, grid.height - 1));
      float* __restrict next = &spare_(0, y);
      const auto spread = [&](int x, int left, int right) {
        next[x] = here[x] + share * (here[left] + here[right] + above[x] + below[x] - 4 * here[x]);
      };
      spread(0, 0, 1);
      for (int x = 1; x < last; ++x) spread(x, x - 1, x + 1);
      spread(last, last - 1, last);
    }
    std::swap(grid, spare_);
  }
}

void Fluid::advect(const Grid& grid, float left, float top, Grid& moved) const {
  moved.reset(grid.width, grid.height);
  for (int row = 0; row < grid.height; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      const auto x = static_cast<float>(column);
      const auto y = static_cast<float>(row);
      moved(column, row) = grid.sample(x - across_.sample(x + left, y + top - 0.5F),
                                       y - down_.sample(x + left - 0.5F, y + top));
    }
  }
}

// Solves for the pressure exactly, mode by mode, and takes its gradient away.
void Fluid::project() {
  const int width = density_.width;
  const int height = density_.height;
  for (int y = 0; y < height; ++y) across_(0, y) = across_(width, y) = 0;
  for (int x = 0; x < width; ++x) down_(x, 0) = down_(x, height) = 0;
  Grid& field = spare_;
  field.reset(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x)
      field(x, y) = across_(x + 1, y) - across_(x, y) + down_(x, y + 1) - down_(x, y);
  }
  multiply(rows_.by_mode, field, other_spare_);
  multiply(other_spare_, columns_.by_place, field);
  field(0, 0) = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = y == 0 ? 1 : 0; x < width; ++x)
      field(x, y) /= columns_.eigenvalues(x, 0) + rows_.eigenvalues(y, 0);
  }
  multiply(rows_.by_place, field, other_spare_);
  multiply(other_spare_, columns_.by_mode, field);
  for (int y = 0; y < height; ++y) {
    for (int x = 1; x < width; ++x) across_(x, y) -= field(x, y) - field(x - 1, y);
    for (int x = 0; x < width && y > 0; ++x) down_(x, y) -= field(x, y) - field(x, y - 1);
  }
}

void Fluid::step(const Physics& physics) {
  project();
  advect(across_, 0, 0.5F, spare_);
  advect(down_, 0.5F, 0, other_spare_);
  std::swap(across_, spare_);
  std::swap(down_, other_spare_);
  for (Grid* velocity : {&across_, &down_}) {
    diffuse(*velocity, physics.viscosity);
    for (float& value : velocity->all()) value *= 1 - physics.fade;
  }
  project();

  diffuse(density_, physics.diffusion);
  advect(density_, 0.5F, 0.5F, spare_);
  // Tracing back gains or loses a little, which is shared out again.
  const double before = total_of(density_);
  const double after = total_of(spare_);
  const bool traced = after > before / 16;
  if (traced) std::swap(density_, spare_);
  const auto kept = static_cast<float>((1 - physics.fade) * (traced ? before / after : 1));
  for (float& value : density_.all()) value *= kept;
}

}  // namespace weft::washi
