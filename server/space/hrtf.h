#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include "space/direction.h"

namespace weft {

/// The left and the right ear's response to one direction.
using EarResponses = std::array<std::vector<float>, 2>;

/// Head-related impulse responses for a few directions.
class Hrtf {
 public:
  /// Keeps the measurement nearest to each of `directions`. Throws Refusal.
  Hrtf(const std::filesystem::path& sofa_file, const std::vector<Vector>& directions);

  /// The responses at `sample_rate`, all of one length, with their common delay removed. They are
  /// diffuse-field equalised, which removes what they share, such as the ear canal and the measuring speaker,
  /// and makes their mean power gain 1.
  [[nodiscard]] std::vector<EarResponses> responses(double sample_rate) const;

 private:
  std::vector<EarResponses> measured_;
  double measured_rate_hz_;
};

}  // namespace weft
