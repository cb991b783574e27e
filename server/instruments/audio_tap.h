#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "base/assert.h"
#include "base/audio.h"

namespace weft {

/// The recent output of an instrument, the mix or a send bus, in mono, for instruments to take as a source.
struct AudioTap {
  static constexpr int kFrames = 2048;
  /// The mix after its fader, which is one quantum late like every other tap.
  static constexpr const char* kMix = "out";
  /// The mix after the limiter too, which is a further quantum late.
  static constexpr const char* kLimitedMix = "out:limited";

  /// Appends `current` to the ring, and clears it.
  void end_quantum() {
    WEFT_ASSERT(oldest % kQuantumFrames == 0);
    std::copy_n(current.data(), kQuantumFrames, &ring[oldest]);
    oldest = (oldest + kQuantumFrames) % kFrames;
    current.clear();
  }

  [[nodiscard]] const float* newest_quantum() const {
    return &ring[(oldest + kFrames - kQuantumFrames) % kFrames];
  }

  std::string name;
  Channel current;  ///< the quantum that is being rendered
  /// Holds only completed quanta, so readers see the same samples in whatever order instruments render.
  std::vector<float> ring = std::vector<float>(kFrames);
  size_t oldest = 0;  ///< index in `ring`
};

/// Every tap, by name. Only the audio thread changes it.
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

  /// Adds the newest quantum of each tap of that name to `out`. There are two while a freed instrument fades
  /// out under its successor.
  void add_newest_quantum(std::string_view name, Channel& out) const {
    for (const AudioTap* tap : taps_) {
      if (tap->name != name) continue;
      const float* samples = tap->newest_quantum();
      for (int i = 0; i < kQuantumFrames; ++i) out[i] += samples[i];
    }
  }

 private:
  std::vector<AudioTap*> taps_;
};

}  // namespace weft
