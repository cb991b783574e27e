#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "base/assert.h"

namespace weft {

/// The engine renders in quanta of this many frames. A span, the run of frames that an instrument renders in
/// one call, always lies within one quantum.
constexpr int kQuantumFrames = 64;

/// Floats in the widest vector. Kernels may read and rewrite this far past the end of a span.
constexpr int kVectorFloats = 16;

/// One channel's samples for a span.
struct alignas(64) Channel {
  std::array<float, kQuantumFrames + kVectorFloats> samples{};

  float& operator[](int frame) { return samples[static_cast<size_t>(frame)]; }
  float operator[](int frame) const { return samples[static_cast<size_t>(frame)]; }
  float* data() { return samples.data(); }
  [[nodiscard]] const float* data() const { return samples.data(); }
  void clear() { samples.fill(0); }
};

using Bus = std::vector<Channel>;

/// One channel of interleaved input. If `samples` is null, it is silent.
struct InputChannel {
  const float* samples = nullptr;
  int stride = 1;
};

/// The channels that one voice feeds, and how strongly. Gains beyond `count` are 0.
struct Taps {
  static constexpr int kMax = 16;

  int count = 0;
  std::array<uint8_t, kMax> channel{};
  std::array<float, kMax> gain{};

  void add(int to_channel, float with_gain) {
    WEFT_ASSERT(count < kMax);
    channel[count] = static_cast<uint8_t>(to_channel);
    gain[count++] = with_gain;
  }
};

}  // namespace weft
