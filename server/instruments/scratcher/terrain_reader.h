#pragma once

#include <array>
#include <optional>
#include <span>

#include "dsp/decimator.h"
#include "dsp/filter.h"
#include "instruments/scratcher/model.h"

namespace weft::scratcher {

/// The controls ramp linearly over sub-blocks of this length. Over a whole quantum, the corners between ramps
/// would be audible.
constexpr int kSubBlockFrames = 16;

/// The settings that cannot be smoothed. A change cross-fades between two readers.
struct ReaderConfig {
  AssetPtr terrain;
  int iterations = 1;
  Orbit orbit;
  int oversample = 1;
  bool pitch_synchronous = false;

  bool operator==(const ReaderConfig&) const = default;
};

template <size_t kCount>
struct PathBuffer {
  std::array<float, kCount + kVectorFloats> x{}, y{};
  Path path(int count = kCount) { return {x.data(), y.data(), count}; }
};

/// Reads a terrain along an orbit, oversampled, and removes DC.
///
/// A chaotic terrain has detail far beyond any affordable oversampling. So a `pitch_synchronous` reader takes
/// a whole number of heights in each orbit, always at the same phases. That series is exactly periodic, so
/// what it cannot resolve folds onto the harmonics, and nothing between them.
class TerrainReader {
 public:
  void restart(const ReaderConfig& wanted);

  /// Fills `out`, at most a sub-block, while the controls ramp from `from` to `to`. `phase` is in turns.
  void read(const Controls& from, const Controls& to, double phase, double sample_rate, std::span<float> out);

  ReaderConfig config;

 private:
  /// A pitch-synchronous reader takes from 1 to 2 times this many heights for each `oversample`.
  static constexpr int kSynchronousDensity = 4;
  /// It resamples them to this multiple of the sample rate, for the decimator.
  static constexpr int kGridFactor = 8;
  /// A sub-block may start and end inside the cells of two further heights.
  static constexpr size_t kMaxHeights =
      size_t{kSubBlockFrames} * Decimator::kHighestFactor * 2 * kSynchronousDensity + 2;

  /// So that the sound starts from 0, without a thump.
  void subtract_initial_height(std::span<float> heights);
  /// Writes `count` heights, the first at `phase` and the others `step` turns apart.
  void sample_orbit(const Controls& from, const Controls& to, double phase, double step, int count,
                    float* heights);
  void read_synchronous(const Controls& from, const Controls& to, double phase, double turns_per_frame,
                        int frames);
  /// Resamples `heights` to `grid` through a cubic B-spline. Height i stands for the cell from i to i + 1,
  /// and `grid` covers `length` cells from `start`.
  void resample_to_grid(std::span<const float> heights, double start, double length, std::span<float> grid);

  PathBuffer<kMaxHeights> points_;
  std::array<float, kMaxHeights + kVectorFloats> heights_{};
  /// What the heights so far add to the next three samples of the grid, measured from `tail_base_`.
  std::array<float, 3> grid_tail_{};
  float tail_base_ = 0;
  Decimator decimator_;
  Butterworth dc_blocker_;
  std::optional<float> initial_height_;
};

}  // namespace weft::scratcher
