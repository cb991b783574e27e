#pragma once

#include <functional>
#include <string>
#include <vector>

#include "media/image.h"

namespace weft {

/// Something to look at: 8-bit RGB, rows from the top.
struct Picture {
  static constexpr int kMaxSide = 1024;

  int width = 0;
  int height = 0;
  std::vector<Rgb> pixels;

  /// `paint(x, y)` gives the pixel at that place, each from 0 to 1, of a picture in the shape of
  /// `width` x `height`, scaled down to kMaxSide if need be.
  static Picture painted(int width, int height, const std::function<Rgb(float, float)>& paint);
  static Picture of(const Image& image);
  /// A grey from 0 to 1.
  static Rgb grey(float level);

  [[nodiscard]] std::string png() const;
};

}  // namespace weft
