#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include "space/direction.h"

namespace weft {

/// The left and the right ear's impulse response to one direction.
using EarResponses = std::array<std::vector<float>, 2>;

/// A set of head-related impulse responses.
struct Hrtf {
  double sample_rate = 0;
  std::vector<Vector> directions;       ///< each of length 1
  std::vector<EarResponses> responses;  ///< one for each direction
};

/// At least one direction. Of measurements within a few degrees of each other, only the first is kept. Throws
/// Refusal.
Hrtf read_sofa(const std::filesystem::path& sofa_file);

}  // namespace weft
