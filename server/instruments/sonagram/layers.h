#pragma once

#include <array>

#include "base/job.h"
#include "media/plane.h"

namespace weft::sonagram {

constexpr int kMaxColumns = 4096;
constexpr int kMaxRows = 1024;
constexpr int kMaxNoiseBands = 256;

/// Amplitudes: brightness from 0 to 1, or darkness if `inverted`, to the power of `contrast`.
Plane amplitudes_of(const Image& image, float contrast, bool inverted);

/// The picture parted into what runs across, what runs up, and the rest. They add up to it.
struct Parts {
  Plane horizontal, vertical, rest;
};
Parts split_picture(const Plane& picture);

/// The amplitude of a row that is fully bright, such that no stretch of `picture` is too loud.
float row_amplitude(const Plane& picture);

/// A picture made ready to play.
struct Layers : Asset {
  /// Slow. Incomplete if `job` is cancelled.
  Layers(Plane whole, Job& job);

  Plane picture;
  /// The horizontal part, with each line's power gathered in its brightest row, so that a thick line is
  /// one steady tone and not several that beat.
  Plane sines;
  /// The vertical part, likewise gathered into single columns, and the power of each column.
  Plane transients;
  std::vector<float> transient_power;
  /// The rest, in fewer rows.
  Plane noise;
  float amplitude;
};

}  // namespace weft::sonagram
