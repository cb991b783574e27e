#pragma once

#include "base/asset.h"
#include "media/plane.h"

namespace weft::scratcher {

/// An image's brightness as heights from -1 to 1. If `heights` is empty, the terrain is the iterated sine
/// map.
struct Terrain : Asset {
  static constexpr int kMaxSide = 4096;
  /// The edge cells are repeated this many times on every side, for the interpolator to read.
  static constexpr int kBorder = 2;
  Plane heights;
};

const AssetFormat& terrain_format();

}  // namespace weft::scratcher
