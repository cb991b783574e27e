#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "base/random.h"
#include "media/ifs.h"

namespace weft::fern {

constexpr int kMaxPoints = 65536;

struct Point {
  float x = 0;
  float y = 0;
};

/// The affine maps of an iterated function system. The first `count` are in use.
struct Matrix {
  std::array<AffineMap, Ifs::kMaxMaps> maps{};
  int count = 1;
};

/// Picks one of a matrix's maps at random, by their probabilities. If all of those are 0, the maps are
/// equally likely.
class MapSelector {
 public:
  /// Coordinates are clamped to this, so that diverging maps leave every point finite.
  static constexpr float kMaxCoordinate = 1e6F;

  MapSelector() = default;
  explicit MapSelector(const Matrix& matrix);

  /// Applies the map that the 32 random bits `draw` select.
  [[nodiscard]] Point apply(Point point, uint32_t draw) const;

 private:
  Matrix matrix_;
  std::array<uint64_t, Ifs::kMaxMaps> thresholds_{};  ///< cumulative: map k takes the draws below element k
  std::array<uint8_t, 256> first_map_{};              ///< for each top byte of a draw, the first map to test
};

/// The bounding box of a matrix's attractor.
struct Bounds {
  explicit Bounds(const Matrix& matrix);
  Bounds() = default;

  /// From 0 to 1 across the box. What lies outside is mirrored back in; a box of no size gives 0.5.
  [[nodiscard]] Point normalise(Point point) const;

  Point low;
  Point high;
};

/// What a figure is computed from. `shuffle` is the fraction of points that get new random draws.
struct FigureSpec {
  Matrix matrix;
  int points = 256;
  int iterations = 15;
  float shuffle = 0;
};

/// The Sonic Fern's points. Each point's random draws follow from its own key, so it keeps its identity from
/// one figure to the next. The next figure is computed in a second buffer, so that the work can be spread
/// over time. Only the constructor allocates.
class Model {
 public:
  explicit Model(int max_points = kMaxPoints);

  /// Gives every point new draws, and sets the count of steps to 0.
  void seed(uint64_t seed);

  /// Starts the next figure, discarding any unfinished one.
  void begin(const FigureSpec& spec);
  [[nodiscard]] bool figure_pending() const { return next_count_ > 0; }
  /// Computes up to `count` more points of the next figure. Returns how many are left.
  int compute_points(int count);
  [[nodiscard]] int computed_count() const { return computed_count_; }

  /// Completes the next figure as one step in time, so that `motion` gives each point's displacement.
  void finish_step();
  /// Completes the next figure without counting a step. Every point's `motion` is 0.
  void finish_redraw();
  void step(const FigureSpec& spec);

  [[nodiscard]] std::span<const Point> points() const { return std::span(points_).first(count_); }
  [[nodiscard]] Point motion(int point) const;
  [[nodiscard]] const Matrix& matrix() const { return matrix_; }
  [[nodiscard]] uint64_t steps() const { return steps_; }

 private:
  void compute_range(int first, int end);

  Random random_;
  uint64_t seed_ = 0;
  std::vector<uint32_t> shuffle_counts_;  ///< how often each point has been given new draws
  std::vector<Point> points_, previous_, next_;
  int count_ = 0;
  int moved_count_ = 0;  ///< points that have a previous position
  Matrix matrix_;
  FigureSpec spec_;
  MapSelector selector_;
  int next_count_ = 0;
  int computed_count_ = 0;
  uint64_t steps_ = 0;
};

}  // namespace weft::fern
