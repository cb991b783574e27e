#pragma once

#include <memory>
#include <vector>

#include "media/picture.h"

namespace weft {

/// A picture's size as it is stored.
struct PictureSize {
  int64_t width = 0;
  int64_t height = 0;

  [[nodiscard]] size_t pixels() const { return static_cast<size_t>(width * height); }
  /// Divided by `factor`, and rounded up.
  [[nodiscard]] PictureSize reduced(int factor) const {
    return {(width + factor - 1) / factor, (height + factor - 1) / factor};
  }
};

/// Makes a Picture from a decoder's rows as they come, so that a large one never has to be in memory whole.
class PictureBuilder {
 public:
  /// With its opacity, if it has any.
  static constexpr size_t kBytesPerPixel = 4;

  /// Each pixel of the result is the mean of `reduction` x `reduction`. `orientation` is EXIF's.
  PictureBuilder(PictureSize size, int orientation, int reduction);

  /// `rgba` has four bytes for each pixel of the next row, from the top. Colours are not premultiplied.
  void add_row(const uint8_t* rgba);
  /// The same for all the rows.
  void add_rows(const uint8_t* rgba);
  /// Call after the last row.
  Picture finish() { return std::move(picture_); }

 private:
  /// Each colour times its opacity, and then the opacity
  using Sums = std::array<uint64_t, 4>;

  void store(int column, int row, const Sums& sums, uint64_t count);

  PictureSize size_;
  int orientation_;
  int reduction_;
  int rows_added_ = 0;
  std::vector<Sums> sums_;
  Picture picture_;
};

}  // namespace weft
