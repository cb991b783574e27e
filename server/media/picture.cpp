#include "media/picture.h"

#include <stb/stb_image_write.h>

#include <algorithm>
#include <cmath>

namespace weft {

Picture Picture::painted(int width, int height, const std::function<Rgb(float, float)>& paint) {
  const double scale = std::min(1.0, static_cast<double>(kMaxSide) / std::max(width, height));
  Picture picture{std::max(static_cast<int>(std::lround(width * scale)), 1),
                  std::max(static_cast<int>(std::lround(height * scale)), 1)};
  picture.pixels.reserve(static_cast<size_t>(picture.width) * picture.height);
  for (int y = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x)
      picture.pixels.push_back(paint((x + 0.5F) / picture.width, (y + 0.5F) / picture.height));
  }
  return picture;
}

Picture Picture::of(const Image& image) {
  // Average a few pixels, so that fine texture does not alias when it is scaled down.
  const int side = std::min((std::max(image.width(), image.height()) + kMaxSide - 1) / kMaxSide, 4);
  return painted(image.width(), image.height(), [&](float x, float y) {
    std::array<int, 3> sums{};
    for (int i = 0; i < side * side; ++i) {
      const Rgb& pixel = image.at(
          std::clamp(static_cast<int>(x * image.width()) + i % side - side / 2, 0, image.width() - 1),
          std::clamp(static_cast<int>(y * image.height()) + i / side - side / 2, 0, image.height() - 1));
      for (int c = 0; c < 3; ++c) sums[c] += pixel[c];
    }
    const auto mean = [&](int c) { return static_cast<uint8_t>(sums[c] / (side * side)); };
    return Rgb{mean(0), mean(1), mean(2)};
  });
}

Rgb Picture::grey(float level) {
  const auto byte = static_cast<uint8_t>(std::lround(255 * std::clamp(level, 0.0F, 1.0F)));
  return {byte, byte, byte};
}

std::string Picture::png() const {
  std::string bytes;
  const auto append = [](void* to, void* data, int size) {
    static_cast<std::string*>(to)->append(static_cast<char*>(data), size);
  };
  stbi_write_png_to_func(append, &bytes, width, height, 3, pixels.data(), 0);
  return bytes;
}

}  // namespace weft
