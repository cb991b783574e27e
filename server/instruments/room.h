#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "base/audio.h"

namespace weft {

/// What an instrument or the output has just played, in mono, for others to listen to.
struct Echo {
  static constexpr int kFrames = 2048;

  /// Ends a quantum.
  void turn() {
    std::copy_n(arriving.data(), kQuantumFrames, &ring[oldest]);
    oldest = (oldest + kQuantumFrames) % kFrames;
    arriving.clear();
  }

  std::string name;
  Channel arriving;
  std::vector<float> ring =
      std::vector<float>(kFrames);  ///< up to the last whole quantum, whoever renders first
  size_t oldest = 0;
};

/// The echoes of all that plays. Only the audio thread uses it.
class Room {
 public:
  explicit Room(size_t most) { echoes_.reserve(most); }

  void join(Echo& echo) { echoes_.push_back(&echo); }
  void leave(const Echo& echo) { std::erase(echoes_, &echo); }
  void turn() {
    for (Echo* echo : echoes_) echo->turn();
  }

  /// The newest of that name, or null.
  [[nodiscard]] const Echo* find(std::string_view name) const {
    const auto found =
        std::find_if(echoes_.rbegin(), echoes_.rend(), [&](const Echo* echo) { return echo->name == name; });
    return found != echoes_.rend() ? *found : nullptr;
  }

 private:
  std::vector<Echo*> echoes_;
};

}  // namespace weft
