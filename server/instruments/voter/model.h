#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/random.h"

namespace weft::voter {

constexpr int kMaxSide = 1024;
constexpr int kMaxColours = 4096;

struct Shape {
  int width = 1;
  int height = 1;
  int colours = 1;

  [[nodiscard]] int cells() const { return width * height; }
  bool operator==(const Shape&) const = default;
};

enum class Neighbourhood { kMoore, kNeumann };

struct Rules {
  Neighbourhood neighbourhood = Neighbourhood::kMoore;
  float update = 0.5F;             ///< the probability that a cell keeps its colour
  std::span<const float> updates;  ///< overrides `update` for the first colours
  bool regulate = false;
  int sustain = 0;
  bool mutate = false;
};

/// A disc to paint. `x` and `y` run from 0 to 1 across the grid, and `radius` is a fraction of its width.
struct Brush {
  float x = 0;
  float y = 0;
  float radius = 0;
  int colour = 0;
};

/// The multitype voter model on a torus, after Serquera and Miranda. The next grid, whether a random fill or
/// the next generation, is built row by row in a second buffer, so that the work can be spread over time.
/// Only the constructor allocates.
class Model {
 public:
  explicit Model(int max_cells = kMaxSide * kMaxSide);

  /// Also sets the count of generations to 0.
  void seed(uint64_t seed);

  /// Starts a random grid, which replaces the present one when `fill_row` has been called for every row.
  void begin_fill(Shape shape);
  void fill_row();
  [[nodiscard]] bool filling() const { return filling_; }
  void fill(Shape shape);

  /// Does part of the next generation early, until `fraction` of its rows are ready.
  void prepare(const Rules& rules, double fraction);
  /// Completes a generation.
  void step(const Rules& rules);

  /// Paints the part of `brush` that lies on `row`, and returns the number of cells.
  int paint_row(const Brush& brush, int row);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] uint64_t generation() const { return generation_; }
  [[nodiscard]] int colour_at(int x, int y) const { return cells_[y * shape_.width + x]; }
  [[nodiscard]] int cells_of(int colour) const { return counts_[colour]; }
  /// The fraction of the cells that have `colour`.
  [[nodiscard]] float bin(int colour) const {
    return static_cast<float>(counts_[colour]) / static_cast<float>(shape_.cells());
  }
  [[nodiscard]] int living_colours() const;

 private:
  void begin_generation(const Rules& rules);
  void vote_row(Neighbourhood neighbourhood);
  void swap_grids();
  void engage_sustain(int wanted);
  void revive_colours(bool all);

  Random random_;
  Shape shape_;
  Shape next_shape_;
  std::vector<uint16_t> cells_;
  std::vector<uint16_t> next_cells_;
  std::vector<int> counts_;
  std::vector<int> next_counts_;
  std::vector<uint32_t> keep_thresholds_;  ///< per colour: the probability of keeping it, times 2^24
  std::vector<bool> sustained_;
  int engaged_sustain_ = 0;  ///< the value of `sustain` while it is engaged, or 0
  int rows_ready_ = 0;
  bool filling_ = false;
  uint64_t generation_ = 0;
};

}  // namespace weft::voter
