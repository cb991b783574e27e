#pragma once

#include <functional>

#include "media/image.h"

namespace weft::swarm {

enum class Measure { kEntropy, kVariance, kHarmonicity, kNoisiness };

/// What gives the texture of a tile: the highest over R, G and B of its co-occurrence entropy at (1, 1), in
/// nats, or of its variance, in levels squared; or, from 0 to 1, how peaked or how flat the spectra of its
/// two scans are. Flat colour gives 0. A large tile is sampled. It keeps its working memory, so it is for one
/// thread, and for tiles of one size.
std::function<float(const Region&)> make_gauge(const Image& image, Measure measure);

}  // namespace weft::swarm
