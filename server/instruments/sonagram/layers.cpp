#include "instruments/sonagram/layers.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace weft::sonagram {
namespace {

/// The amplitude of a single line. A whole column is limited to the power of one such line.
constexpr float kLineAmplitude = 0.3F;

float power_of(std::span<const float> values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0F);
}

/// The blur's radius in cells, along a side of `size` cells.
int blur_radius(int size) { return std::max(8, size / 60); }

/// The mean of each cell's neighbours in its column.
Plane blur_columns(const Plane& plane) {
  const int radius = blur_radius(plane.rows());
  Plane blurred(plane.columns(), plane.rows());
  std::vector<double> sums(plane.rows() + 1);
  for (int column = 0; column < plane.columns(); ++column) {
    for (int row = 0; row < plane.rows(); ++row) sums[row + 1] = sums[row] + plane[column][row];
    for (int row = 0; row < plane.rows(); ++row) {
      const int first = std::max(row - radius, 0);
      const int end = std::min(row + radius + 1, plane.rows());
      blurred[column][row] = static_cast<float>((sums[end] - sums[first]) / (end - first));
    }
  }
  return blurred;
}

Plane blur_rows(const Plane& plane) { return blur_columns(plane.transposed()).transposed(); }

/// In each column, moves the power of `plane` to the local maximum of `guide` whose slope it lies on.
Plane gather_ridges(const Plane& plane, const Plane& guide) {
  Plane ridges(plane.columns(), plane.rows());
  for (int column = 0; column < plane.columns(); ++column) {
    const std::span<const float> height = guide[column];
    for (int first = 0, row = 1; first < plane.rows(); first = row++) {
      int peak_row = first;
      for (; row < plane.rows() && height[row] >= height[row - 1]; ++row) {
        if (height[row] > height[row - 1]) peak_row = row;
      }
      peak_row = (peak_row + row - 1) / 2;  // the middle of a plateau
      while (row < plane.rows() && height[row] <= height[row - 1]) ++row;
      ridges[column][peak_row] = std::sqrt(power_of(plane[column].subspan(first, row - first)));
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
  const int silent_level = inverted ? 255 : 0;
  return brightness_plane(image, amplitude_of, kMaxColumns, kMaxRows, silent_level);
}

// A pixel on a horizontal line stays bright under a horizontal blur and fades under a vertical one, and the
// reverse holds on a vertical line. Where one blur is twice as bright as the other, the whole pixel goes to
// that component; where they are equal, to the residual. Masking the pixel, rather than subtracting filtered
// pictures, keeps every component non-negative.
Components split_picture(const Plane& picture) {
  Components components{blur_rows(picture), blur_columns(picture), picture};
  for (int column = 0; column < picture.columns(); ++column) {
    for (int row = 0; row < picture.rows(); ++row) {
      float& horizontal = components.horizontal[column][row];
      float& vertical = components.vertical[column][row];
      const float orientation = 3 * (horizontal - vertical) / (horizontal + vertical + 1e-20F);
      horizontal = picture[column][row] * std::clamp(orientation, 0.0F, 1.0F);
      vertical = picture[column][row] * std::clamp(-orientation, 0.0F, 1.0F);
      components.residual[column][row] -= horizontal + vertical;
    }
  }
  return components;
}

float row_amplitude(const Plane& picture) {
  const Plane sustained = blur_rows(picture);
  float loudest = 1;
  for (int column = 0; column < sustained.columns(); ++column)
    loudest = std::max(loudest, power_of(sustained[column]));
  return kLineAmplitude / std::sqrt(loudest);
}

Layers::Layers(Plane source, Job& job) : picture(std::move(source)), amplitude(row_amplitude(picture)) {
  const Components components = split_picture(picture);
  const std::array<std::function<void()>, 3> stages = {
      [&] { sines = gather_ridges(components.horizontal, blur_rows(components.horizontal)); },
      [&] {
        transients =
            gather_ridges(components.vertical.transposed(), blur_columns(components.vertical).transposed())
                .transposed();
        for (int column = 0; column < transients.columns(); ++column)
          transient_power.push_back(power_of(transients[column]));
      },
      [&] { noise = merge_rows(components.residual, std::min(picture.rows(), kMaxNoiseBands)); }};
  job.for_each(
      stages.size(), [&](int stage) { stages[stage](); }, 0.5F, 1);
}

}  // namespace weft::sonagram
