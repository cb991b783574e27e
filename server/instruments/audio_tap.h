#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "base/audio.h"

namespace weft {

/// What an instrument or the output has just played, in mono, for others to listen to.
struct AudioTap {
  static constexpr int kFrames = 2048;

  /// Ends a quantum.
  void end_quantum() {
    std::copy_n(current.data(), kQuantumFrames, &ring[oldest]);
    oldest = (oldest + kQuantumFrames) % kFrames;
    current.clear();
  }

  std::string name;
  Channel current;
  std::vector<float> ring =
      std::vector<float>(kFrames);  ///< up to the last whole quantum, whoever renders first
  size_t oldest = 0;
};

/// The echoes of all that plays. Only the audio thread uses it.
class TapRegistry {
 public:
  explicit TapRegistry(size_t most) { taps_.reserve(most); }

  void add(AudioTap& tap) { taps_.push_back(&tap); }
  void remove(const AudioTap& tap) { std::erase(taps_, &tap); }
  void end_quantum() {
    for (AudioTap* tap : taps_) tap->end_quantum();
  }

  /// The newest of that name, or null.
  [[nodiscard]] const AudioTap* find(std::string_view name) const {
    const auto found =
        std::find_if(taps_.rbegin(), taps_.rend(), [&](const AudioTap* tap) { return tap->name == name; });
    return found != taps_.rend() ? *found : nullptr;
  }

 private:
  std::vector<AudioTap*> taps_;
};

}  // namespace weft
