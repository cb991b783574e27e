#include "instruments/fern/model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/render_thread_pool.h"

namespace weft::fern {
namespace {

/// Knuth's 64-bit linear congruence. Its top half is a draw.
uint32_t next_draw(uint64_t& state) {
  state = state * 6364136223846793005 + 1442695040888963407;
  return static_cast<uint32_t>(state >> 32);
}

float fold_into(float value, float low, float high) {
  if (high - low <= 1e-6F * (1 + std::abs(low))) return 0.5F;
  const float half_turns = (value - low) / (high - low) / 2;
  return 2 * std::abs(half_turns - std::rint(half_turns));
}

}  // namespace

Chooser::Chooser(const Matrix& matrix) : matrix_(matrix) {
  double total = 0;
  for (int k = 0; k < matrix.count; ++k) total += matrix.maps[k].p;
  double sum = 0;
  for (int k = 0; k < matrix.count; ++k) {
    sum += matrix.maps[k].p;
    ends_[k] = static_cast<uint64_t>((total > 0 ? sum / total : (k + 1.0) / matrix.count) * 0x1p32);
  }
  uint8_t map = 0;
  for (uint64_t top = 0; top < first_.size(); ++top) {
    while (top << 24 >= ends_[map]) ++map;
    first_[top] = map;
  }
}

Point Chooser::apply(Point point, uint32_t draw) const {
  size_t k = first_[draw >> 24];
  while (draw >= ends_[k]) ++k;
  const AffineMap& map = matrix_.maps[k];
  return {std::clamp(map.a * point.x + map.b * point.y + map.c, -kFarthest, kFarthest),
          std::clamp(map.d * point.x + map.e * point.y + map.f, -kFarthest, kFarthest)};
}

Bounds::Bounds(const Matrix& matrix) {
  constexpr int kSettling = 64;
  constexpr int kSamples = 4096;
  const Chooser chooser(matrix);
  uint64_t state = 1;
  Point point;
  for (int i = 0; i < kSettling; ++i) point = chooser.apply(point, next_draw(state));
  low = high = point;
  for (int i = 0; i < kSamples; ++i) {
    point = chooser.apply(point, next_draw(state));
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  }
}

Point Bounds::normalise(Point point) const {
  return {fold_into(point.x, low.x, high.x), fold_into(point.y, low.y, high.y)};
}

Model::Model(int most_points)
    : shuffles_(most_points), points_(most_points), previous_(most_points), next_(most_points) {}

void Model::seed(uint64_t seed) {
  random_ = Random(seed);
  seed_ = random_.bits();
  std::fill(shuffles_.begin(), shuffles_.end(), 0);
  steps_ = 0;
}

void Model::begin(const Recipe& recipe) {
  recipe_ = recipe;
  chooser_ = Chooser(recipe.matrix);
  next_count_ = recipe.points;
  placed_ = 0;
}

// Several points at a time, since each one's steps must wait for each other.
void Model::place_range(int first, int end) {
  constexpr int kAbreast = 4;
  for (; first < end; first += kAbreast) {
    std::array<uint64_t, kAbreast> states{};
    std::array<Point, kAbreast> points{};
    for (int k = 0; k < kAbreast; ++k) {
      const int point = std::min(first + k, end - 1);
      states[k] = scramble(seed_ + (uint64_t{shuffles_[point]} << 32) + point);
    }
    for (int i = 0; i < recipe_.iterations; ++i) {
      for (int k = 0; k < kAbreast; ++k) points[k] = chooser_.apply(points[k], next_draw(states[k]));
    }
    std::copy_n(points.begin(), std::min(kAbreast, end - first), &next_[first]);
  }
}

int Model::place(int count) {
  constexpr int kLeastSharedWork = 4000;
  const int first = placed_;
  placed_ = std::min(placed_ + std::max(count, 0), next_count_);
  for (int point = first; point < placed_ && recipe_.shuffle > 0; ++point) {
    if (random_.uniform() < recipe_.shuffle) ++shuffles_[point];
  }
  RenderThreadPool::parallel_for_range(first, placed_, kLeastSharedWork / std::max(recipe_.iterations, 1),
                                       [&](int from, int to) { place_range(from, to); });
  return next_count_ - placed_;
}

void Model::finish_redraw() {
  place(next_count_);
  previous_.swap(points_);
  points_.swap(next_);
  count_ = std::exchange(next_count_, 0);
  moved_count_ = 0;
  matrix_ = recipe_.matrix;
}

void Model::finish_step() {
  const int before = count_;
  finish_redraw();
  moved_count_ = std::min(before, count_);
  ++steps_;
}

void Model::step(const Recipe& recipe) {
  begin(recipe);
  finish_step();
}

Point Model::motion(int point) const {
  if (point >= moved_count_) return {};
  return {points_[point].x - previous_[point].x, points_[point].y - previous_[point].y};
}

}  // namespace weft::fern
