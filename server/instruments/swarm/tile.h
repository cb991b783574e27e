#pragma once

#include <algorithm>
#include <cmath>

#include "base/assert.h"
#include "media/image.h"

namespace weft::swarm {

/// The tile of `width` x `height` pixels centred on (x, y), from 0 to 1, shifted and cropped to lie inside
/// the image.
inline Region tile_at(const Image& image, float x, float y, int width, int height) {
  const auto start = [](float centre, int size, int side) {
    return std::clamp(static_cast<int>(std::lround(static_cast<double>(centre) * side - size / 2.0)), 0,
                      side - size);
  };
  width = std::min(width, image.width());
  height = std::min(height, image.height());
  return {start(x, width, image.width()), start(y, height, image.height()), width, height};
}

enum class Scan {
  kWarp,  ///< columns, the first downward
  kWeft,  ///< rows, the first from left to right
};

/// Calls `visit(pixel)` for `count` pixels of a scan, starting at pixel `first`. Successive lines run in
/// opposite directions.
template <typename Visitor>
void scan_tile(const Image& image, const Region& tile, Scan scan, int64_t first, int count, Visitor visit) {
  WEFT_ASSERT(first >= 0 && first + count <= tile.area());
  const bool weft = scan == Scan::kWeft;
  const int length = weft ? tile.width : tile.height;
  const ptrdiff_t stride = weft ? 1 : image.width();
  auto line = static_cast<int>(first / length);
  for (auto done = static_cast<int>(first % length); count > 0; ++line, done = 0) {
    const Rgb* start = weft ? &image.at(tile.left, tile.top + line) : &image.at(tile.left + line, tile.top);
    const bool forward = line % 2 == 0;
    const ptrdiff_t step = forward ? stride : -stride;
    ptrdiff_t offset = (forward ? done : length - 1 - done) * stride;
    const int run = std::min(count, length - done);
    for (int i = 0; i < run; ++i, offset += step) visit(start[offset]);
    count -= run;
  }
}

}  // namespace weft::swarm
