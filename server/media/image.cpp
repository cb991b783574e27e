#include "media/image.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"

namespace weft {

Image::Image(int width, int height, std::vector<Rgb> pixels, std::vector<uint8_t> opacity)
    : width_(width),
      height_(height),
      pixels_(std::move(pixels)),
      opacity_(std::move(opacity)),
      grey_(std::all_of(pixels_.begin(), pixels_.end(),
                        [](const Rgb& pixel) { return pixel[0] == pixel[1] && pixel[1] == pixel[2]; })) {
  WEFT_ASSERT(pixels_.size() == static_cast<size_t>(width) * height);
  row_sums_.reserve(static_cast<size_t>(height / kSpacing + 1) * (width + 1));
  column_sums_.reserve(static_cast<size_t>(width / kSpacing + 1) * (height + 1));
  std::vector<Sums> table_row(width + 1);
  for (int y = 0; y <= height; ++y) {
    if (y % kSpacing == 0) row_sums_.insert(row_sums_.end(), table_row.begin(), table_row.end());
    for (int x = 0; x <= width; x += kSpacing) column_sums_.push_back(table_row[x]);
    Sums row_total{};
    for (int x = 0; y < height && x < width; ++x) {
      for (int c = 0; c < 3; ++c) table_row[x + 1][c] += row_total[c] += at(x, y)[c];
    }
  }
}

Image::Sums Image::sums_before(int x, int y) const {
  const int left = x - x % kSpacing;
  const int top = y - y % kSpacing;
  const Sums* above = &row_sums_[static_cast<size_t>(y / kSpacing) * (width_ + 1)];
  Sums sums = column_sums_[static_cast<size_t>(y) * (width_ / kSpacing + 1) + x / kSpacing];
  for (int c = 0; c < 3; ++c) sums[c] += above[x][c] - above[left][c];
  for (int row = top; row < y; ++row) {
    for (int column = left; column < x; ++column) {
      for (int c = 0; c < 3; ++c) sums[c] += at(column, row)[c];
    }
  }
  return sums;
}

std::array<float, 3> Image::mean(const Region& region) const {
  WEFT_ASSERT(region.left >= 0 && region.left + region.width <= width_);
  WEFT_ASSERT(region.top >= 0 && region.top + region.height <= height_);
  const int right = region.left + region.width;
  const int bottom = region.top + region.height;
  const Sums whole = sums_before(right, bottom);
  const Sums above = sums_before(right, region.top);
  const Sums beside = sums_before(region.left, bottom);
  const Sums corner = sums_before(region.left, region.top);
  std::array<float, 3> means{};
  for (int c = 0; c < 3; ++c) {
    const auto sum = static_cast<double>(whole[c] - above[c] - beside[c] + corner[c]);
    means[c] = static_cast<float>(sum / static_cast<double>(region.area()));
  }
  return means;
}

std::shared_ptr<Image> image_of_sound(std::span<const float> samples) {
  const auto side = static_cast<size_t>(std::ceil(std::sqrt(static_cast<double>(samples.size()))));
  std::vector<Rgb> pixels(side * side, Rgb{128, 128, 128});
  for (size_t i = 0; i < samples.size(); ++i) {
    const size_t row = i / side;
    const size_t column = row % 2 == 0 ? i % side : side - 1 - i % side;
    pixels[row * side + column].fill(
        static_cast<uint8_t>(std::clamp(std::lround(samples[i] * 128) + 128, 0L, 255L)));
  }
  return std::make_shared<Image>(static_cast<int>(side), static_cast<int>(side), std::move(pixels));
}

}  // namespace weft
