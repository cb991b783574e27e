#include "instruments/washi/table.h"

#include <cmath>

namespace weft::washi {
namespace {

constexpr int kMaxPictureSide = 2048;
constexpr size_t kFloatsPerCell = size_t{2} * Mosaic::kLayers;

/// Paints a square of `side` pixels, whose rows lie `stride` apart.
void draw_cell(const Atlas& atlas, std::span<const float> layers, std::span<const float> background, Rgb* out,
               int side, int stride) {
  for (int y = 0; y < side; ++y, out += stride) {
    std::array<std::array<float, 3>, Atlas::kMaxSide> tint{};
    for (size_t i = 0; i < layers.size(); i += 2) {
      const Rgb* row =
          atlas.row(std::min(static_cast<int>(layers[i]), atlas.textures() - 1), y * atlas.side / side);
      for (int x = 0; x < side && layers[i + 1] > 0; ++x) {
        for (int c = 0; c < 3; ++c)
          tint[x][c] +=
              layers[i + 1] * (static_cast<float>(row[x * atlas.side / side][c]) - 255 * background[c]);
      }
    }
    for (int x = 0; x < side; ++x) {
      for (int c = 0; c < 3; ++c)
        out[x][c] = static_cast<uint8_t>(std::clamp(255 * background[c] + tint[x][c] + 0.5F, 0.0F, 255.0F));
    }
  }
}

}  // namespace

WashiTable::WashiTable() : InstrumentTable(-3, 0) {
  entry(mapping.index).defaults = {static_cast<float>(Mapping::kGatedFaint)};
  entry(width.index).description = "Unused: the sound is one voice.";
  pictures = {{"frame", draw, canvas}, {"atlas", [](const Values& values, std::span<const float> /*frame*/) {
                                          return values.asset<Atlas>(table().atlas)->picture;
                                        }}};
}

const AssetFormat& WashiTable::png_format() {
  static const AssetFormat format{.noun = "picture", .own_extension = ".png"};
  return format;
}

Picture WashiTable::draw(const Values& values, std::span<const float> frame) {
  const WashiTable& washi_table = table();
  const Atlas& tiles = *values.asset<Atlas>(washi_table.atlas);
  const int columns = values.count(washi_table.cells, 0);
  const int rows = values.count(washi_table.cells, 1);
  const int side = std::min(tiles.side, kMaxPictureSide / std::max(columns, rows));
  Picture picture{columns * side, rows * side};
  picture.pixels.resize(static_cast<size_t>(picture.width) * picture.height);
  // If `cells` has changed since the frame was captured, the canvas has been cleared: draw only background.
  const bool resized = frame.size() != kFloatsPerCell * columns * rows;
  for (int i = 0; i < columns * rows; ++i) {
    draw_cell(tiles, resized ? frame.first(0) : frame.subspan(i * kFloatsPerCell, kFloatsPerCell),
              values.all(washi_table.background),
              &picture.pixels[i / columns * side * picture.width + i % columns * side], side, picture.width);
  }
  return picture;
}

const WashiTable& table() {
  static const WashiTable instance;
  return instance;
}

}  // namespace weft::washi
