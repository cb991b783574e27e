#pragma once

#include "base/audio.h"

// Ways to mix channels in place that keep their total energy. They may change the padding after a span.
namespace weft {

constexpr size_t kHadamardSize = 32;

/// Channel r becomes the sum over c of (-1)^popcount(r & c) x channel c / sqrt(32).
void hadamard_transform(std::array<Channel, kHadamardSize>& channels, int frames);

/// Rotates each pair of samples (x, y) by an angle that starts at `turns` and grows by `turns_per_frame`.
/// Over the span it may grow by a hundredth of a turn at most.
void rotate_pair(Channel& x, Channel& y, int frames, double turns, double turns_per_frame);

}  // namespace weft
