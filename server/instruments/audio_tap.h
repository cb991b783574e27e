#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "base/assert.h"
#include "base/audio.h"

namespace weft {

/// The recent output of an instrument or of the master bus, in mono, for other instruments to analyse.
struct AudioTap {
  static constexpr int kFrames = 2048;

  /// Appends `current` to the ring, and clears it.
  void end_quantum() {
    WEFT_ASSERT(oldest % kQuantumFrames == 0);
    std::copy_n(current.data(), kQuantumFrames, &ring[oldest]);
    oldest = (oldest + kQuantumFrames) % kFrames;
    current.clear();
  }

  std::string name;
  Channel current;  ///< the quantum that is being rendered
  /// Holds only completed quanta, so readers see the same samples in whatever order instruments render.
  std::vector<float> ring = std::vector<float>(kFrames);
  size_t oldest = 0;  ///< index in `ring`
};

/// The taps of the master bus and of every instrument, by name. Only the audio thread uses it.
class TapRegistry {
 public:
  explicit TapRegistry(size_t capacity) { taps_.reserve(capacity); }

  void add(AudioTap& tap) { taps_.push_back(&tap); }
  void remove(const AudioTap& tap) { std::erase(taps_, &tap); }
  void end_quantum() {
    for (AudioTap* tap : taps_) tap->end_quantum();
  }

  /// The most recently added tap of that name, or null.
  [[nodiscard]] const AudioTap* find(std::string_view name) const {
    const auto found =
        std::find_if(taps_.rbegin(), taps_.rend(), [&](const AudioTap* tap) { return tap->name == name; });
    return found != taps_.rend() ? *found : nullptr;
  }

 private:
  std::vector<AudioTap*> taps_;
};

}  // namespace weft
