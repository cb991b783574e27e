#pragma once

#include <algorithm>
#include <vector>

#include "base/job.h"
#include "instruments/swarm/texture_measure.h"

namespace weft::swarm {

/// The texture of the tile centred on each point of a grid over the image. The swarm searches this map.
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
