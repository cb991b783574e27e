#include "media/plane.h"

#include <algorithm>

namespace weft {

Plane Plane::transposed() const {
  constexpr int kStrip = 16;  // a cache line
  Plane result(rows_, columns_);
  for (int first = 0; first < rows_; first += kStrip) {
    for (int column = 0; column < columns_; ++column) {
      for (int row = first; row < std::min(first + kStrip, rows_); ++row)
        result[row][column] = (*this)[column][row];
    }
  }
  return result;
}

Plane brightness_plane(const Image& image, const std::array<float, 256>& value_of, int max_columns,
                       int max_rows, int background) {
  const int columns = std::min(image.width(), max_columns);
  const int rows = std::min(image.height(), max_rows);
  Plane by_rows(rows, columns);
  for (int row = 0; row < rows; ++row) {
    const int top = row * image.height() / rows;
    const int bottom = (row + 1) * image.height() / rows;
    for (int column = 0; column < columns; ++column) {
      const int left = column * image.width() / columns;
      const int right = (column + 1) * image.width() / columns;
      float sum = 0;
      for (int y = top; y < bottom; ++y) {
        for (int x = left; x < right; ++x) {
          const Rgb& pixel = image.at(x, y);
          const int luma = (77 * pixel[0] + 150 * pixel[1] + 29 * pixel[2] + 128) >> 8;  // Rec. 601
          const int shift = (background - kBackgroundLevel) * (255 - image.opacity_at(x, y)) / 255;
          sum += value_of[std::clamp(luma + shift, 0, 255)];
        }
      }
      by_rows[rows - 1 - row][column] = sum / static_cast<float>((bottom - top) * (right - left));
    }
  }
  return by_rows.transposed();
}

}  // namespace weft
