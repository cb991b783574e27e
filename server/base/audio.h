#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/assert.h"
#include "base/spherical_harmonics.h"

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

/// Interleaved live input. If `samples` is null, it is silent.
struct InputBuffer {
  const float* samples = nullptr;
  int channels = 1;
  int stride = channels;  ///< from one frame to the next

  [[nodiscard]] float at(int frame, int channel) const {
    return samples != nullptr && channel < channels
               ? samples[static_cast<ptrdiff_t>(frame) * stride + channel]
               : 0;
  }
};

/// The channels that one voice feeds, and how strongly. Gains beyond `count` are 0.
struct Taps {
  static constexpr int kMax = 16;

  int count = 0;
  std::array<uint8_t, kMax> channel{};
  std::array<float, kMax> gain{};
  /// Ambisonics above third order has more channels than fit here. For that this is the order, and the taps
  /// are only W, Y, Z and X. They hold the voice's gain and direction, from which the other channels follow.
  int ambisonic_order = 0;

  void add(int to_channel, float with_gain) {
    WEFT_ASSERT(count < kMax);
    channel[count] = static_cast<uint8_t>(to_channel);
    gain[count++] = with_gain;
  }

  /// Calls `visit(channel, gain)` for each channel that `ambisonic_order` adds to the taps.
  template <typename Visit>
  void for_each_implied(Visit visit) const {
    if (ambisonic_order == 0 || gain[0] == 0) return;
    const double w = gain[0];
    const SphericalHarmonics harmonics =
        spherical_harmonics(ambisonic_order, gain[3] / w, gain[1] / w, gain[2] / w);
    for (int i = count; i < ambisonic_channels(ambisonic_order); ++i)
      visit(i, static_cast<float>(w * harmonics[i]));
  }

  /// The same for every channel that the voice feeds.
  template <typename Visit>
  void for_each(Visit visit) const {
    for (int i = 0; i < count; ++i) visit(int{channel[i]}, gain[i]);
    for_each_implied(visit);
  }
};

}  // namespace weft
