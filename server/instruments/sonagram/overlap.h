#pragma once

#include <span>
#include <utility>
#include <vector>

#include "dsp/bank.h"

namespace weft::sonagram {

/// Sound that is made ahead of its time, in pieces that overlap.
class Overlap {
 public:
  /// `frames`, a power of two, is how far ahead a piece may end.
  explicit Overlap(size_t frames) : ring_(frames) {}

  /// Adds `piece` under `window`, from `delay_frames` after the present. What would lie in the past is lost.
  void add(std::span<const float> piece, std::span<const float> window, float gain, int delay_frames) {
    for (int i = std::max(-delay_frames, 0); i < std::ssize(piece); ++i) {
      ring_[(now_ + static_cast<size_t>(delay_frames + i)) & (ring_.size() - 1)] +=
          gain * window[i] * piece[i];
    }
  }

  /// Moves the next `frames` into the group that stands in the middle.
  void take(GroupFrames& groups, int frames) {
    for (int i = 0; i < frames; ++i)
      groups.frames[i][0] += std::exchange(ring_[now_++ & (ring_.size() - 1)], 0);
  }

 private:
  std::vector<float> ring_;
  size_t now_ = 0;
};

}  // namespace weft::sonagram
