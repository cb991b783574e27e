#pragma once

#include <algorithm>
#include <vector>

#include "base/job.h"
#include "media/image.h"

namespace weft::swarm {

enum class Measure { kEntropy, kVariance, kHarmonicity, kNoisiness };

/// The texture of one tile: the highest over R, G and B of its co-occurrence entropy at (1, 1), in nats,
/// or of its variance, in levels squared; or, from 0 to 1, how peaked or how flat the spectra of its two
/// scans are. Flat colour gives 0. A large tile is sampled. Allocates.
float measure_texture(const Image& image, const Region& tile, Measure measure);

/// What the swarm sees: the texture of the tile centred on each place.
class TextureMap : public Asset {
 public:
  static constexpr int kSide = 65;

  /// Slow. Incomplete if `job` is cancelled.
  TextureMap(const Image& image, int tile_width, int tile_height, Measure measure, Job& job);

  /// Interpolated, for x and y from 0 to 1.
  [[nodiscard]] float at(float x, float y) const;

  /// The lowest value and the highest.
  [[nodiscard]] std::pair<float, float> range() const {
    return {std::ranges::min(values_), std::ranges::max(values_)};
  }

 private:
  std::vector<float> values_;
};

}  // namespace weft::swarm
