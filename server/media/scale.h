#pragma once

#include <string_view>
#include <vector>

#include "base/asset.h"

namespace weft {

/// A tuning that repeats at its last interval.
struct Scale : Asset {
  std::vector<double> ratios;  ///< of degrees 1 and up to the root; never empty

  /// Degree 0 is the root. Infinite where the ratio is beyond a double.
  [[nodiscard]] double ratio(int degree) const;
};

/// Reads Scala's `.scl` format. Throws Refusal that names the line.
Scale parse_scale(std::string_view text);

const AssetFormat& scale_format();

}  // namespace weft
