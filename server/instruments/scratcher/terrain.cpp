#include "instruments/scratcher/terrain.h"

#include <algorithm>

namespace weft::scratcher {
namespace {

AssetPtr terrain_of(const AssetPtr& image) {
  std::array<float, 256> height_of{};
  for (size_t level = 0; level < height_of.size(); ++level)
    height_of[level] = (static_cast<float>(level) - 128) / 128;
  const Plane inner =
      brightness_plane(static_cast<const Image&>(*image), height_of, Terrain::kMaxSide, Terrain::kMaxSide);
  auto terrain = std::make_shared<Terrain>();
  Plane& heights = terrain->heights =
      Plane(inner.columns() + 2 * Terrain::kBorder, inner.rows() + 2 * Terrain::kBorder);
  for (int column = 0; column < heights.columns(); ++column) {
    const std::span<const float> from = inner[std::clamp(column - Terrain::kBorder, 0, inner.columns() - 1)];
    for (int row = 0; row < heights.rows(); ++row)
      heights[column][row] = from[std::clamp(row - Terrain::kBorder, 0, inner.rows() - 1)];
  }
  return terrain;
}

AssetPtr load_terrain(const AssetRequest& request) { return terrain_of(image_format().load(request)); }

}  // namespace

const AssetFormat& terrain_format() {
  static const AssetFormat format = [] {
    AssetFormat terrains{
        "terrain", load_terrain, {{"iterated", [](double) { return std::make_shared<Terrain>(); }}}};
    terrains.takes_channel = true;
    for (const AssetFormat::Builtin& image : image_format().builtins) {
      terrains.builtins.push_back(
          {image.name, [&image](double rate) { return terrain_of(image.make(rate)); }});
    }
    return terrains;
  }();
  return format;
}

}  // namespace weft::scratcher
