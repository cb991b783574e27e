#include "instruments/sonagram/layers.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace weft::sonagram {
namespace {

/// The amplitude of a lone line, and the most that a whole column may come to in power.
constexpr float kLineAmplitude = 0.3F;

float power_of(std::span<const float> values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0F);
}

/// How far to either side the filters look, on a side of `size` cells.
int filter_reach(int size) { return std::max(8, size / 60); }

/// The mean of each cell's neighbours in its column.
Plane blur_columns(const Plane& plane) {
  const int reach = filter_reach(plane.rows());
  Plane blurred(plane.columns(), plane.rows());
  std::vector<double> sums(plane.rows() + 1);
  for (int column = 0; column < plane.columns(); ++column) {
    for (int row = 0; row < plane.rows(); ++row) sums[row + 1] = sums[row] + plane[column][row];
    for (int row = 0; row < plane.rows(); ++row) {
      const int first = std::max(row - reach, 0);
      const int end = std::min(row + reach + 1, plane.rows());
      blurred[column][row] = static_cast<float>((sums[end] - sums[first]) / (end - first));
    }
  }
  return blurred;
}

Plane blur_rows(const Plane& plane) { return blur_columns(plane.transposed()).transposed(); }

/// In each column, moves the power of `plane` to the top of the hill of `guide` that it lies on.
Plane gather_ridges(const Plane& plane, const Plane& guide) {
  Plane ridges(plane.columns(), plane.rows());
  for (int column = 0; column < plane.columns(); ++column) {
    const std::span<const float> height = guide[column];
    for (int first = 0, row = 1; first < plane.rows(); first = row++) {
      int top = first;
      for (; row < plane.rows() && height[row] >= height[row - 1]; ++row) {
        if (height[row] > height[row - 1]) top = row;
      }
      top = (top + row - 1) / 2;  // the middle of a plateau
      while (row < plane.rows() && height[row] <= height[row - 1]) ++row;
      ridges[column][top] = std::sqrt(power_of(plane[column].subspan(first, row - first)));
    }
  }
  return ridges;
}

Plane merge_rows(const Plane& plane, int rows) {
  Plane merged(plane.columns(), rows);
  for (int column = 0; column < plane.columns(); ++column) {
    for (int row = 0; row < plane.rows(); ++row)
      merged[column][(2 * row + 1) * rows / (2 * plane.rows())] += plane[column][row] * plane[column][row];
    for (float& power : merged[column]) power = std::sqrt(power);
  }
  return merged;
}

}  // namespace

Plane amplitudes_of(const Image& image, float contrast, bool inverted) {
  std::array<float, 256> amplitude_of{};
  for (int level = 0; level < 256; ++level)
    amplitude_of[level] = std::pow(static_cast<float>(inverted ? 255 - level : level) / 255, contrast);
  return brightness_plane(image, amplitude_of, kMaxColumns, kMaxRows);
}

// A pixel on a horizontal line has more company across than up. Where it has twice as much, it goes to
// that part whole. Shares of the pixel, unlike sums of filters, are never negative.
Parts split_picture(const Plane& picture) {
  Parts parts{blur_rows(picture), blur_columns(picture), picture};
  for (int column = 0; column < picture.columns(); ++column) {
    for (int row = 0; row < picture.rows(); ++row) {
      float& across = parts.horizontal[column][row];
      float& up = parts.vertical[column][row];
      const float lean = 3 * (across - up) / (across + up + 1e-20F);
      across = picture[column][row] * std::clamp(lean, 0.0F, 1.0F);
      up = picture[column][row] * std::clamp(-lean, 0.0F, 1.0F);
      parts.rest[column][row] -= across + up;
    }
  }
  return parts;
}

float row_amplitude(const Plane& picture) {
  const Plane lasting = blur_rows(picture);
  float loudest = 1;
  for (int column = 0; column < lasting.columns(); ++column)
    loudest = std::max(loudest, power_of(lasting[column]));
  return kLineAmplitude / std::sqrt(loudest);
}

Layers::Layers(Plane whole, Job& job) : picture(std::move(whole)), amplitude(row_amplitude(picture)) {
  const Parts parts = split_picture(picture);
  const std::array<std::function<void()>, 3> stages = {
      [&] { sines = gather_ridges(parts.horizontal, blur_rows(parts.horizontal)); },
      [&] {
        transients = gather_ridges(parts.vertical.transposed(), blur_columns(parts.vertical).transposed())
                         .transposed();
        for (int column = 0; column < transients.columns(); ++column)
          transient_power.push_back(power_of(transients[column]));
      },
      [&] { noise = merge_rows(parts.rest, std::min(picture.rows(), kMaxNoiseBands)); }};
  job.for_each(
      stages.size(), [&](int stage) { stages[stage](); }, 0.5F, 1);
}

}  // namespace weft::sonagram
