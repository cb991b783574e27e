#pragma once

#include <string_view>
#include <vector>

#include "base/asset.h"

namespace weft {

/// A tuning whose last interval is its period, usually the octave.
struct Scale : Asset {
  std::vector<double> ratios;  ///< the ratio of each degree from 1 up to the root's frequency; never empty

  /// The frequency ratio of `degree` to the root, which is degree 0. Infinite if it overflows a double.
  [[nodiscard]] double ratio(int degree) const;
};

/// Reads Scala's `.scl` format. Throws Refusal that names the line.
Scale parse_scale(std::string_view text);

const AssetFormat& scale_format();

}  // namespace weft
