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

struct Matrix {
  std::array<AffineMap, Ifs::kMaxMaps> maps{};
  int count = 1;
};

/// A matrix made ready for drawing maps at random. If no map has a probability, all are equally likely.
class Chooser {
 public:
  /// Diverging maps stop here, so that every point stays finite.
  static constexpr float kFarthest = 1e6F;

  Chooser() = default;
  explicit Chooser(const Matrix& matrix);

  /// Applies the map that the 32 random bits `draw` select.
  [[nodiscard]] Point apply(Point point, uint32_t draw) const;

 private:
  Matrix matrix_;
  std::array<uint64_t, Ifs::kMaxMaps> ends_{};  ///< map k takes the draws below this
  std::array<uint8_t, 256> first_{};            ///< by a draw's top bits, the first map that may take it
};

/// The box round a matrix's attractor.
struct Bounds {
  explicit Bounds(const Matrix& matrix);
  Bounds() = default;

  /// From 0 to 1 across the box. What lies outside is mirrored back in; a box of no size gives 0.5.
  [[nodiscard]] Point normalise(Point point) const;

  Point low;
  Point high;
};

struct Recipe {
  Matrix matrix;
  int points = 256;
  int iterations = 15;
  float shuffle = 0;
};

/// The Sonic Fern's points. Each keeps the key from which its random draws follow, and so has an
/// identity. The next figure is built beside the present one, so that the work can be spread over time.
/// Only the constructor allocates.
class Model {
 public:
  explicit Model(int most_points = kMaxPoints);

  /// Gives every point new draws, and sets the count of steps to 0.
  void seed(uint64_t seed);

  /// Starts the next figure, dropping any that was begun.
  void begin(const Recipe& recipe);
  [[nodiscard]] bool begun() const { return next_count_ > 0; }
  /// Places up to `count` more points of the figure that was begun. Returns how many are left.
  int place(int count);
  [[nodiscard]] int placed() const { return placed_; }

  /// Completes the figure that was begun, as a step: each point has moved there from where it was.
  void finish_step();
  /// Completes it outside time: no point has moved.
  void finish_redraw();
  void step(const Recipe& recipe);

  [[nodiscard]] std::span<const Point> points() const { return std::span(points_).first(count_); }
  [[nodiscard]] Point motion(int point) const;
  [[nodiscard]] const Matrix& matrix() const { return matrix_; }
  [[nodiscard]] uint64_t steps() const { return steps_; }

 private:
  void place_range(int first, int end);

  Random random_;
  uint64_t seed_ = 0;
  std::vector<uint32_t> shuffles_;  ///< how often each point has been redrawn
  std::vector<Point> points_, previous_, next_;
  int count_ = 0;
  int moved_count_ = 0;  ///< points that have a previous place
  Matrix matrix_;
  Recipe recipe_;
  Chooser chooser_;
  int next_count_ = 0;
  int placed_ = 0;
  uint64_t steps_ = 0;
};

}  // namespace weft::fern
