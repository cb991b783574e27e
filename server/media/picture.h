#pragma once

#include <functional>
#include <string>
#include <vector>

#include "media/image.h"

namespace weft {

/// Plain pixels, as decoded from a file or drawn for display: 8-bit RGB, rows from the top. Instruments play
/// an Image instead.
struct Picture {
  static constexpr int kMaxSide = 1024;

  int width = 0;
  int height = 0;
  std::vector<Rgb> pixels;
  /// For each pixel, from 0 to 255; empty if all are opaque. `pixels` are already composited over
  /// kBackgroundLevel.
  std::vector<uint8_t> opacity;

  /// A picture of `width` x `height`, scaled down to kMaxSide if need be. `paint(x, y)` gives each pixel,
  /// with x and y from 0 to 1.
  static Picture painted(int width, int height, const std::function<Rgb(float, float)>& paint);
  static Picture of(const Image& image);
  /// A grey from 0 to 1.
  static Rgb grey(float level);

  [[nodiscard]] std::string png() const;
};

}  // namespace weft
