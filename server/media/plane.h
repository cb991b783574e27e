#pragma once

#include <array>
#include <span>
#include <vector>

#include "media/image.h"

namespace weft {

/// A 2D array of floats, stored as columns from the left, each from the bottom up.
class Plane {
 public:
  Plane() = default;
  Plane(int columns, int rows)
      : columns_(columns), rows_(rows), values_(static_cast<size_t>(columns) * rows) {}

  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] std::span<float> operator[](int column) {
    return {&values_[static_cast<size_t>(column) * rows_], static_cast<size_t>(rows_)};
  }
  [[nodiscard]] std::span<const float> operator[](int column) const {
    return {&values_[static_cast<size_t>(column) * rows_], static_cast<size_t>(rows_)};
  }

  /// Rows become columns.
  [[nodiscard]] Plane transposed() const;

 private:
  int columns_ = 0;
  int rows_ = 0;
  std::vector<float> values_;
};

/// Maps each pixel's brightness through `value_of`, and averages the result down to at most `max_columns` x
/// `max_rows`. Where the image is transparent, a brightness of `background` shows through.
Plane brightness_plane(const Image& image, const std::array<float, 256>& value_of, int max_columns,
                       int max_rows, int background = kBackgroundLevel);

}  // namespace weft
