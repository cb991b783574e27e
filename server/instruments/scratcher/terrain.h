#pragma once

#include "base/asset.h"
#include "media/plane.h"

namespace weft::scratcher {

/// An image's brightness as heights from -1 to 1, or with no heights, the iterated sine map.
struct Terrain : Asset {
  static constexpr int kMaxSide = 4096;
  /// The edge is repeated this far all round, for interpolation.
  static constexpr int kBorder = 2;
  Plane heights;
};

const AssetFormat& terrain_format();

}  // namespace weft::scratcher
