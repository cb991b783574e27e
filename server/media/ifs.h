#pragma once

#include <string_view>
#include <vector>

#include "base/asset.h"

namespace weft {

/// x' = ax + by + c, y' = dx + ey + f, drawn with a probability in proportion to p.
struct AffineMap {
  float a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, p = 0;
};

/// An iterated function system.
struct Ifs : Asset {
  static constexpr int kMaxMaps = 32;
  static constexpr float kLargestFactor = 10;    ///< of a, b, d and e
  static constexpr float kLargestOffset = 1000;  ///< of c and f

  std::vector<AffineMap> maps;
};

Ifs barnsley_fern();

/// Reads the entry `name` of a Fractint `.ifs` file. `name` may be empty if there is only one entry.
/// Throws Refusal that names the line.
Ifs parse_ifs(std::string_view text, std::string_view name);

const AssetFormat& ifs_format();

}  // namespace weft
