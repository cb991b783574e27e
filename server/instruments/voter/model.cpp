#include "instruments/voter/model.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/assert.h"

namespace weft::voter {

Model::Model(int max_cells)
    : cells_(max_cells),
      next_cells_(max_cells),
      counts_(kMaxColours),
      next_counts_(kMaxColours),
      keep_thresholds_(kMaxColours),
      sustained_(kMaxColours) {
  counts_[0] = shape_.cells();
}

void Model::seed(uint64_t seed) {
  random_ = Random(seed);
  generation_ = 0;
}

void Model::begin_fill(Shape shape) {
  WEFT_ASSERT(shape.cells() <= std::ssize(cells_) && shape.colours <= kMaxColours);
  next_shape_ = shape;
  std::fill_n(next_counts_.begin(), shape.colours, 0);
  rows_ready_ = 0;
  filling_ = true;
}

void Model::fill_row() {
  WEFT_ASSERT(filling_ && rows_ready_ < next_shape_.height);
  const int first = rows_ready_ * next_shape_.width;
  for (int i = first; i < first + next_shape_.width; ++i) {
    next_cells_[i] = static_cast<uint16_t>(random_.below(next_shape_.colours));
    ++next_counts_[next_cells_[i]];
  }
  if (++rows_ready_ < next_shape_.height) return;
  shape_ = next_shape_;
  filling_ = false;
  engaged_sustain_ = 0;
  swap_grids();
}

void Model::fill(Shape shape) {
  begin_fill(shape);
  while (filling_) fill_row();
}

void Model::swap_grids() {
  cells_.swap(next_cells_);
  counts_.swap(next_counts_);
  rows_ready_ = 0;
}

void Model::begin_generation(const Rules& rules) {
  if (engaged_sustain_ != rules.sustain) engaged_sustain_ = 0;
  const bool regulated = rules.regulate || engaged_sustain_ > 0;
  for (int colour = 0; colour < shape_.colours; ++colour) {
    const float given =
        static_cast<size_t>(colour) < rules.updates.size() ? rules.updates[colour] : rules.update;
    keep_thresholds_[colour] = static_cast<uint32_t>((regulated ? 1 - bin(colour) : given) * 0x1p24F);
    next_counts_[colour] = 0;
  }
}

void Model::vote_row(Neighbourhood neighbourhood) {
  WEFT_ASSERT(!filling_ && rows_ready_ < shape_.height);
  // Three random bits pick a neighbour. The first four are von Neumann's.
  constexpr std::array<int, 8> kOffsetX = {-1, 1, 0, 0, -1, 1, -1, 1};
  constexpr std::array<int, 8> kOffsetY = {0, 0, -1, 1, -1, -1, 1, 1};
  const uint64_t neighbour_mask = neighbourhood == Neighbourhood::kMoore ? 7 : 3;
  const int width = shape_.width;
  const int y = rows_ready_++;
  std::array<const uint16_t*, 8> rows{};
  for (size_t i = 0; i < rows.size(); ++i) {
    rows[i] = &cells_[static_cast<size_t>((y + kOffsetY[i] + shape_.height) % shape_.height) * width];
  }
  uint16_t* out = &next_cells_[static_cast<size_t>(y) * width];
  Random random = random_;  // a local copy stays in a register
  for (int x = 0; x < width; ++x) {
    const uint64_t bits = random.bits();
    int from = x + kOffsetX[bits & neighbour_mask];
    if (from < 0) from = width - 1;
    if (from == width) from = 0;
    const int own = rows[0][x];
    const int neighbours = rows[bits & neighbour_mask][from];
    // Select with a mask, because a branch on a random bit would be mispredicted.
    const int keep_mask = -static_cast<int>((bits >> 40) < keep_thresholds_[own]);
    out[x] = static_cast<uint16_t>((own & keep_mask) | (neighbours & ~keep_mask));
    ++next_counts_[out[x]];
  }
  random_ = random;
}

void Model::prepare(const Rules& rules, double fraction) {
  while (rows_ready_ < static_cast<int>(fraction * shape_.height)) {
    if (rows_ready_ == 0) begin_generation(rules);
    vote_row(rules.neighbourhood);
  }
}

void Model::step(const Rules& rules) {
  prepare(rules, 1);
  swap_grids();
  ++generation_;
  if (rules.sustain > 0 && engaged_sustain_ == 0 && living_colours() <= rules.sustain)
    engage_sustain(rules.sustain);
  // `mutate` is suspended while `sustain` waits for colours to die out, or that would never happen.
  if (engaged_sustain_ > 0 || (rules.mutate && rules.sustain == 0)) revive_colours(engaged_sustain_ == 0);
}

int Model::living_colours() const {
  return static_cast<int>(
      std::count_if(counts_.begin(), counts_.begin() + shape_.colours, [](int n) { return n > 0; }));
}

void Model::engage_sustain(int wanted) {
  // Several colours may die in one generation, leaving fewer than `wanted`. Make up the number from those
  // that were alive in the previous grid, whose counts are still in `next_counts_`.
  int missing = wanted - living_colours();
  for (int colour = 0; colour < shape_.colours; ++colour) {
    const bool spared = counts_[colour] == 0 && next_counts_[colour] > 0 && missing > 0;
    if (spared) --missing;
    sustained_[colour] = counts_[colour] > 0 || spared;
  }
  engaged_sustain_ = wanted;
}

void Model::revive_colours(bool all) {
  const int cells = shape_.cells();
  int spare_cells = cells - living_colours();
  int search_cursor = 0;
  for (int colour = 0; colour < shape_.colours && spare_cells > 0; ++colour) {
    if (counts_[colour] > 0 || !(all || sustained_[colour])) continue;
    // Take a cell that is not the last of its colour. If such cells are rare, random tries would take too
    // long, so fall back to a linear search.
    constexpr int kRandomTries = 8;
    int cell = random_.below(cells);
    for (int tries = 1; counts_[cells_[cell]] == 1; ++tries)
      cell = tries < kRandomTries ? random_.below(cells) : search_cursor++;
    --counts_[cells_[cell]];
    cells_[cell] = static_cast<uint16_t>(colour);
    counts_[colour] = 1;
    --spare_cells;
  }
}

int Model::paint_row(const Brush& brush, int row) {
  WEFT_ASSERT(row >= 0 && row < shape_.height);
  const auto [width, height, colours] = shape_;
  const int centre_x = std::min(static_cast<int>(brush.x * static_cast<float>(width)), width - 1);
  const int centre_y = std::min(static_cast<int>(brush.y * static_cast<float>(height)), height - 1);
  const auto row_distance =
      static_cast<float>(std::min(std::abs(row - centre_y), height - std::abs(row - centre_y)));
  const float radius = brush.radius * static_cast<float>(width);
  if (row_distance > radius) return 0;
  const auto half_chord = static_cast<int>(std::sqrt(radius * radius - row_distance * row_distance));
  const int length = std::min(2 * half_chord + 1, width);
  const auto colour = static_cast<uint16_t>(std::min(brush.colour, colours - 1));

  const auto stroke = [&](std::vector<uint16_t>& cells, std::vector<int>& counts) {
    int x = (centre_x - length / 2 + shape_.width) % shape_.width;
    for (int i = 0; i < length; ++i, x = x + 1 == shape_.width ? 0 : x + 1) {
      uint16_t& cell = cells[row * shape_.width + x];
      --counts[cell];
      cell = colour;
    }
    counts[colour] += length;
  };
  stroke(cells_, counts_);
  if (row < rows_ready_) stroke(next_cells_, next_counts_);  // or the next generation would undo it
  return length;
}

}  // namespace weft::voter
