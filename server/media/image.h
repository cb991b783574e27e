#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "base/asset.h"

namespace weft {

/// A rectangle of pixels.
struct Region {
  int left = 0;
  int top = 0;
  int width = 0;
  int height = 0;

  [[nodiscard]] int64_t area() const { return int64_t{width} * height; }
  bool operator==(const Region&) const = default;
};

using Rgb = std::array<uint8_t, 3>;

/// The grey over which a transparent picture is composited.
constexpr int kBackgroundLevel = 128;

/// 8-bit RGB, rows from the top.
class Image : public Asset {
 public:
  /// The memory that it takes, with its summed-area tables but without any opacity.
  static constexpr size_t kBytesPerPixel = 6;

  /// `opacity` is as in Picture.
  Image(int width, int height, std::vector<Rgb> pixels, std::vector<uint8_t> opacity = {});

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] bool grey() const { return grey_; }
  [[nodiscard]] const Rgb& at(int x, int y) const { return pixels_[static_cast<size_t>(y) * width_ + x]; }

  /// From 0 to 255.
  [[nodiscard]] int opacity_at(int x, int y) const {
    return opacity_.empty() ? 255 : opacity_[static_cast<size_t>(y) * width_ + x];
  }

  /// The mean R, G and B of `region`, in constant time.
  [[nodiscard]] std::array<float, 3> mean(const Region& region) const;

 private:
  using Sums = std::array<int64_t, 3>;

  /// The sums of R, G and B over all pixels left of `x` and above `y`.
  [[nodiscard]] Sums sums_before(int x, int y) const;

  int width_;
  int height_;
  std::vector<Rgb> pixels_;
  std::vector<uint8_t> opacity_;
  bool grey_;
  // A whole summed-area table would take eight times the image's memory, so only every 16th row and
  // every 16th column of it are kept.
  static constexpr int kSpacing = 16;
  std::vector<Sums> row_sums_;
  std::vector<Sums> column_sums_;
};

/// A square grey image whose rows, read in alternating directions, are `samples`. Pixels left over are
/// mid-grey.
std::shared_ptr<Image> image_of_sound(std::span<const float> samples);

/// Any picture or sound file.
const AssetFormat& image_format();

}  // namespace weft
