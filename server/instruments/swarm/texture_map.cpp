#include "instruments/swarm/texture_map.h"

#include "base/assert.h"
#include "base/units.h"
#include "instruments/swarm/tile.h"

namespace weft::swarm {

TextureMap::TextureMap(const Image& image, int tile_width, int tile_height, Measure measure, Job& job)
    : values_(size_t{kSide} * kSide) {
  job.for_each(kSide, [&](int row) {
    const auto measure_tile = make_texture_measure(image, measure);
    Region last;
    for (int column = 0, i = row * kSide; column < kSide; ++column, ++i) {
      const Region tile = tile_at(image, static_cast<float>(column) / (kSide - 1),
                                  static_cast<float>(row) / (kSide - 1), tile_width, tile_height);
      values_[i] = tile == last ? values_[i - 1] : measure_tile(tile);
      last = tile;
    }
  });
}

float TextureMap::at(float x, float y) const {
  WEFT_ASSERT(x >= 0 && x <= 1 && y >= 0 && y <= 1);
  const int column = std::min(static_cast<int>(x * (kSide - 1)), kSide - 2);
  const int row = std::min(static_cast<int>(y * (kSide - 1)), kSide - 2);
  const float across = x * (kSide - 1) - static_cast<float>(column);
  const float* corner = &values_[row * kSide + column];
  return mix(mix(corner[0], corner[1], across), mix(corner[kSide], corner[kSide + 1], across),
             y * (kSide - 1) - static_cast<float>(row));
}

}  // namespace weft::swarm
