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

  /// At `sample_rate`, all of one length, without the delay that they share. What they have in common,
  /// such as the ear canal and the measuring speaker, is equalised away, and their mean power gain is 1.
  [[nodiscard]] std::vector<EarResponses> responses(double sample_rate) const;

 private:
  std::vector<EarResponses> measured_;
  double rate_;
};

}  // namespace weft
