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

/// A picture separated into horizontal lines, vertical lines and the residual. The three add up to the
/// picture.
struct Components {
  Plane horizontal, vertical, residual;
};
Components split_picture(const Plane& picture);

/// The amplitude to give a fully bright row, so that no sustained part of `picture` is too loud.
float row_amplitude(const Plane& picture);

/// A picture, separated into the layers that `mode split` plays.
struct Layers : Asset {
  /// Slow. Incomplete if `job` is cancelled.
  Layers(Plane source, Job& job);

  Plane picture;
  /// The horizontal part, with each line's power gathered in its brightest row, so that a thick line is
  /// one steady tone and not several that beat.
  Plane sines;
  /// The vertical component, with each line's power gathered into one column, and the total power of each
  /// column.
  Plane transients;
  std::vector<float> transient_power;
  /// The residual, merged into at most kMaxNoiseBands rows.
  Plane noise;
  float amplitude;
};

}  // namespace weft::sonagram
