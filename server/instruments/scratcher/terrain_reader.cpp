#include "instruments/scratcher/terrain_reader.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/assert.h"

namespace weft::scratcher {
namespace {

constexpr double kDcCutoffHz = 12;
/// Up to this many, the phases of an orbit's heights are exact as floats. A slower orbit has no pitch.
constexpr double kMaxHeightsPerOrbit = 1 << 21;

}  // namespace

void TerrainReader::restart(const ReaderConfig& wanted) {
  config = wanted;
  decimator_.restart(config.pitch_synchronous ? kGridFactor : config.oversample);
  dc_blocker_ = {};
  grid_tail_ = {};
  tail_base_ = 0;
  initial_height_.reset();
}

void TerrainReader::read(const Controls& from, const Controls& to, double phase, double sample_rate,
                         std::span<float> out) {
  const auto frames = static_cast<int>(out.size());
  WEFT_ASSERT(frames <= kSubBlockFrames && config.terrain != nullptr);
  const double turns_per_frame = to[Controls::kFrequency] / sample_rate;
  if (config.pitch_synchronous) {
    read_synchronous(from, to, phase, turns_per_frame, frames);
  } else {
    sample_orbit(from, to, phase, turns_per_frame / config.oversample, frames * config.oversample,
                 decimator_.input());
  }
  decimator_.read(out.data(), frames);
  if (!config.pitch_synchronous) subtract_initial_height(out);
  dc_blocker_.high_pass(out.data(), frames, kDcCutoffHz / sample_rate);
}

void TerrainReader::subtract_initial_height(std::span<float> heights) {
  if (!initial_height_) initial_height_ = heights[0];
  for (float& height : heights) height -= *initial_height_;
}

void TerrainReader::sample_orbit(const Controls& from, const Controls& to, double phase, double step,
                                 int count, float* heights) {
  WEFT_ASSERT(count <= static_cast<int>(kMaxHeights));
  const Path path = points_.path(count);
  trace_orbit(config.orbit, from, to, static_cast<float>(phase), static_cast<float>(step), path);
  sample_terrain(static_cast<const Terrain&>(*config.terrain), config.iterations, from, to, path, heights);
}

void TerrainReader::read_synchronous(const Controls& from, const Controls& to, double phase,
                                     double turns_per_frame, int frames) {
  // The path is divided into even cells, with a height from the middle of each. There must be several cells
  // to each sample of the grid, or the ends of sub-blocks would be heard.
  const double least_per_frame = std::max(kSynchronousDensity * config.oversample, 2 * kGridFactor);
  double cell_turns = turns_per_frame / least_per_frame;
  double length = least_per_frame * frames;
  double start = 0;
  if (config.orbit != Orbit{} && cell_turns * kMaxHeightsPerOrbit >= 1) {
    // A power of two, so that the cells, and with them the timbre, stay the same over an octave of pitch.
    const double cells_per_orbit = std::bit_ceil(static_cast<uint32_t>(std::ceil(1 / cell_turns)));
    cell_turns = 1 / cells_per_orbit;
    length = turns_per_frame * frames * cells_per_orbit;
    double whole_cells = 0;
    start = std::modf(phase * cells_per_orbit, &whole_cells);
    phase = whole_cells * cell_turns;
  }
  const auto count = static_cast<int>(std::ceil(start + length));
  sample_orbit(from, to, phase + cell_turns / 2, cell_turns, count, heights_.data());
  const std::span<float> heights = std::span(heights_).first(count);
  subtract_initial_height(heights);  // here already, because the grid starts from 0
  resample_to_grid(heights, start, length, {decimator_.input(), static_cast<size_t>(frames) * kGridFactor});
}

void TerrainReader::resample_to_grid(std::span<const float> heights, double start, double length,
                                     std::span<float> grid) {
  // The first height is taken out of all, and its integral under the spline is added exactly. So errors scale
  // with the terrain's relief, and not with its altitude.
  const float base = heights[0];
  constexpr std::array kTailShares = {23.0F / 24, 0.5F, 1.0F / 24};
  std::array<float, 4> sums{};  // above the base, for grid[done] and the next three
  for (size_t k = 0; k < kTailShares.size(); ++k)
    sums[k] = grid_tail_[k] + kTailShares[k] * (tail_base_ - base);
  size_t done = 0;
  const auto finish_until = [&](size_t index) {
    for (; done < index; ++done) {
      grid[done] = base + sums[0];
      sums = {sums[1], sums[2], sums[3], 0};
    }
  };
  const auto grid_length = static_cast<double>(grid.size());
  const double cell_length = grid_length / length;
  double left = 0;
  for (size_t i = 0; i < heights.size(); ++i) {
    // A cell that the sub-block cuts counts with the area and the centre of the part inside. The parts then
    // add up without a click, even if the cells change size.
    const double right = std::min((static_cast<double>(i + 1) - start) * cell_length, grid_length);
    const double centre = (left + right) / 2;
    const float area = (heights[i] - base) * static_cast<float>(right - left);
    left = right;
    finish_until(std::min(static_cast<size_t>(centre), grid.size() - 1));
    const auto t = static_cast<float>(centre - static_cast<double>(done));
    constexpr std::array<std::array<float, 4>, 4> kSpline = {
        {{1.0F / 6, 2.0F / 3, 1.0F / 6, 0},
         {-0.5F, 0, 0.5F, 0},
         {0.5F, -1, 0.5F, 0},
         {-1.0F / 6, 0.5F, -0.5F, 1.0F / 6}}};  // by power of t
    for (size_t k = 0; k < sums.size(); ++k)
      sums[k] += area * (kSpline[0][k] + t * (kSpline[1][k] + t * (kSpline[2][k] + t * kSpline[3][k])));
  }
  finish_until(grid.size());
  grid_tail_ = {sums[0], sums[1], sums[2]};
  tail_base_ = base;
}

}  // namespace weft::scratcher
