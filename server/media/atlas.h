#pragma once

#include "base/asset.h"
#include "media/picture.h"

namespace weft {

/// Square textures in a grid, a sequence of similar ones to a row. They are numbered row by row.
/// Its file is a PNG whose text chunk `weft-atlas` gives, in TOML, `format`, `side`, `length` and
/// `sequences`.
struct Atlas : Asset {
  static constexpr int kFormat = 1;
  static constexpr int kMaxTextures = 4096;
  static constexpr int kMaxSide = 128;

  int side = 0;  ///< of a texture, in pixels
  Picture picture;

  [[nodiscard]] int length() const { return picture.width / side; }
  [[nodiscard]] int sequences() const { return picture.height / side; }
  [[nodiscard]] int textures() const { return length() * sequences(); }
  /// Row `y` of a texture.
  [[nodiscard]] const Rgb* row(int texture, int y) const {
    return &picture.pixels[static_cast<size_t>(texture / length() * side + y) * picture.width +
                           static_cast<size_t>(texture % length()) * side];
  }

  [[nodiscard]] std::string png() const;
  /// Throws Refusal.
  static std::shared_ptr<const Atlas> parse(std::string_view png);
};

const AssetFormat& atlas_format();

}  // namespace weft
