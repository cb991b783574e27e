#pragma once

#include <functional>

#include "media/image.h"

namespace weft::swarm {

enum class Measure { kEntropy, kVariance, kHarmonicity, kNoisiness };

/// Returns a function that measures the texture of a tile of `image`:
/// - kEntropy: the co-occurrence entropy at offset (1, 1), in nats; the highest of R, G and B.
/// - kVariance: the variance, in levels squared; the highest of R, G and B.
/// - kHarmonicity, kNoisiness: how peaked or how flat the spectra of the two scans are, from 0 to 1.
/// A flat colour gives 0, and a large tile is subsampled. The function keeps scratch memory, so use it from
/// one thread and for tiles of one size.
std::function<float(const Region&)> make_texture_measure(const Image& image, Measure measure);

}  // namespace weft::swarm
