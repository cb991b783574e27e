#pragma once

#include <fmt/format.h>

#include <string>

// The keys of the three standard loads, for any number of voices.

namespace weft::bench {

/// For a fern.
inline std::string grain_keys(int grains) {
  return fmt::format("density = {}\ngrain_length = [100, 100]\npitch = [0.5, 2]\nmax_grains = 8192\n",
                     10 * grains);
}

/// For a voter.
inline std::string partial_keys(int partials) {
  return fmt::format(
      "size = [128, 128]\ncolours = {}\nregulate = 1\nmutate = 1\nrate = 20\ntuning = 'beats'\nfundamental = "
      "50\ndetune = 4.7\n",
      partials);
}

/// For a fern.
inline std::string band_keys(int bands) {
  return fmt::format("mode = 'noise'\npoints = {}\nfloor = 0.5\n", bands);
}

}  // namespace weft::bench
