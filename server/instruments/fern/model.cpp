#include "instruments/fern/model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/assert.h"
#include "dsp/render_thread_pool.h"

namespace weft::fern {
namespace {

/// Knuth's 64-bit linear congruential generator. A draw is the top half of its state.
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

MapSelector::MapSelector(const Matrix& matrix) : matrix_(matrix) {
  WEFT_ASSERT(matrix.count >= 1 && matrix.count <= Ifs::kMaxMaps);
  double total = 0;
  for (int k = 0; k < matrix.count; ++k) total += matrix.maps[k].p;
  double sum = 0;
  for (int k = 0; k < matrix.count; ++k) {
    sum += matrix.maps[k].p;
    thresholds_[k] = static_cast<uint64_t>((total > 0 ? sum / total : (k + 1.0) / matrix.count) * 0x1p32);
  }
  uint8_t map = 0;
  for (uint64_t top = 0; top < first_map_.size(); ++top) {
    while (top << 24 >= thresholds_[map]) ++map;
    first_map_[top] = map;
  }
}

Point MapSelector::apply(Point point, uint32_t draw) const {
  size_t k = first_map_[draw >> 24];
  while (draw >= thresholds_[k]) ++k;
  const AffineMap& map = matrix_.maps[k];
  return {std::clamp(map.a * point.x + map.b * point.y + map.c, -kMaxCoordinate, kMaxCoordinate),
          std::clamp(map.d * point.x + map.e * point.y + map.f, -kMaxCoordinate, kMaxCoordinate)};
}

Bounds::Bounds(const Matrix& matrix) {
  constexpr int kSettlingIterations = 64;
  constexpr int kSamples = 4096;
  const MapSelector selector(matrix);
  uint64_t state = 1;
  Point point;
  for (int i = 0; i < kSettlingIterations; ++i) point = selector.apply(point, next_draw(state));
  low = high = point;
  for (int i = 0; i < kSamples; ++i) {
    point = selector.apply(point, next_draw(state));
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  }
}

Point Bounds::normalise(Point point) const {
  return {fold_into(point.x, low.x, high.x), fold_into(point.y, low.y, high.y)};
}

Model::Model(int max_points)
    : shuffle_counts_(max_points), points_(max_points), previous_(max_points), next_(max_points) {}

void Model::seed(uint64_t seed) {
  random_ = Random(seed);
  seed_ = random_.bits();
  std::fill(shuffle_counts_.begin(), shuffle_counts_.end(), 0);
  steps_ = 0;
}

void Model::begin(const FigureSpec& spec) {
  WEFT_ASSERT(spec.points <= std::ssize(next_));
  spec_ = spec;
  selector_ = MapSelector(spec.matrix);
  next_count_ = spec.points;
  computed_count_ = 0;
}

// Each point's iterations depend on one another, so several points are interleaved to hide the latency.
void Model::compute_range(int first, int end) {
  constexpr int kInterleaved = 4;
  for (; first < end; first += kInterleaved) {
    std::array<uint64_t, kInterleaved> states{};
    std::array<Point, kInterleaved> points{};
    for (int k = 0; k < kInterleaved; ++k) {
      const int point = std::min(first + k, end - 1);
      states[k] = scramble(seed_ + (uint64_t{shuffle_counts_[point]} << 32) + point);
    }
    for (int i = 0; i < spec_.iterations; ++i) {
      for (int k = 0; k < kInterleaved; ++k) points[k] = selector_.apply(points[k], next_draw(states[k]));
    }
    std::copy_n(points.begin(), std::min(kInterleaved, end - first), &next_[first]);
  }
}

int Model::compute_points(int count) {
  constexpr int kMinParallelWork = 4000;
  const int first = computed_count_;
  computed_count_ = std::min(computed_count_ + std::max(count, 0), next_count_);
  for (int point = first; point < computed_count_ && spec_.shuffle > 0; ++point) {
    if (random_.uniform() < spec_.shuffle) ++shuffle_counts_[point];
  }
  RenderThreadPool::parallel_for_range(first, computed_count_,
                                       kMinParallelWork / std::max(spec_.iterations, 1),
                                       [&](int from, int to) { compute_range(from, to); });
  return next_count_ - computed_count_;
}

void Model::finish_redraw() {
  compute_points(next_count_);
  previous_.swap(points_);
  points_.swap(next_);
  count_ = std::exchange(next_count_, 0);
  moved_count_ = 0;
  matrix_ = spec_.matrix;
}

void Model::finish_step() {
  const int before = count_;
  finish_redraw();
  moved_count_ = std::min(before, count_);
  ++steps_;
}

void Model::step(const FigureSpec& spec) {
  begin(spec);
  finish_step();
}

Point Model::motion(int point) const {
  if (point >= moved_count_) return {};
  return {points_[point].x - previous_[point].x, points_[point].y - previous_[point].y};
}

}  // namespace weft::fern
