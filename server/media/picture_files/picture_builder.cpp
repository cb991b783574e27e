#include "media/picture_files/picture_builder.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"

namespace weft {

PictureBuilder::PictureBuilder(PictureSize size, int orientation, int reduction)
    : size_(size), orientation_(orientation), reduction_(reduction), sums_(size.reduced(reduction).width) {
  const PictureSize reduced = size.reduced(reduction);
  picture_ = {static_cast<int>(reduced.width), static_cast<int>(reduced.height),
              std::vector<Rgb>(reduced.pixels())};
  if (orientation >= 5) std::swap(picture_.width, picture_.height);
}

void PictureBuilder::add_row(const uint8_t* rgba) {
  WEFT_ASSERT(rows_added_ < size_.height);
  const int row = rows_added_ / reduction_;
  const int rows_summed = rows_added_ % reduction_ + 1;
  const bool completes_row = ++rows_added_ == size_.height || rows_summed == reduction_;
  for (int column = 0; column < std::ssize(sums_); ++column) {
    Sums& sums = sums_[column];
    const int64_t columns_summed = std::min<int64_t>(reduction_, size_.width - column * reduction_);
    for (int64_t i = 0; i < columns_summed; ++i, rgba += 4) {
      for (int c = 0; c < 3; ++c) sums[c] += rgba[c] * rgba[3];
      sums[3] += rgba[3];
    }
    if (completes_row) store(column, row, std::exchange(sums, {}), columns_summed * rows_summed);
  }
}

void PictureBuilder::add_rows(const uint8_t* rgba) {
  for (int64_t row = 0; row < size_.height; ++row) add_row(rgba + 4 * row * size_.width);
}

void PictureBuilder::store(int column, int row, const Sums& sums, uint64_t count) {
  // Orientations from 5 on exchange rows and columns; then some mirror either axis.
  const bool transposed = orientation_ >= 5;
  const bool mirror_x = orientation_ == 2 || orientation_ == 3 || orientation_ == 6 || orientation_ == 7;
  const bool mirror_y = orientation_ == 3 || orientation_ == 4 || orientation_ >= 7;
  const int x = transposed ? row : column;
  const int y = transposed ? column : row;
  const size_t index = static_cast<size_t>(mirror_y ? picture_.height - 1 - y : y) * picture_.width +
                       (mirror_x ? picture_.width - 1 - x : x);

  const auto mean = [&](uint64_t sum) { return count == 1 ? sum : (sum + count / 2) / count; };
  const uint64_t clearness = 255 * count - sums[3];
  // A transparent pixel may hold any colour. Compositing it over mid-grey gives a sample value of 0.
  for (int c = 0; c < 3; ++c)
    picture_.pixels[index][c] =
        static_cast<uint8_t>((mean(sums[c] + kBackgroundLevel * clearness) + 127) / 255);
  if (clearness == 0) return;
  if (picture_.opacity.empty()) picture_.opacity.assign(picture_.pixels.size(), 255);
  picture_.opacity[index] = static_cast<uint8_t>(mean(sums[3]));
}

}  // namespace weft
