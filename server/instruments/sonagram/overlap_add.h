#pragma once

#include <span>
#include <utility>
#include <vector>

#include "base/assert.h"
#include "dsp/bank.h"

namespace weft::sonagram {

/// A ring buffer for overlap-add: windowed frames are added ahead of time, and read out span by span.
class OverlapAddBuffer {
 public:
  /// `frames`, a power of two, is how far ahead of the read position a segment may end.
  explicit OverlapAddBuffer(size_t frames) : ring_(frames) {}

  /// Adds `segment` times `window`, starting `delay_frames` after the read position. With a negative delay,
  /// the part before the read position is dropped.
  void add(std::span<const float> segment, std::span<const float> window, float gain, int delay_frames) {
    WEFT_ASSERT(window.size() >= segment.size());
    WEFT_ASSERT(delay_frames + std::ssize(segment) <= std::ssize(ring_));
    for (int i = std::max(-delay_frames, 0); i < std::ssize(segment); ++i) {
      ring_[(read_index_ + static_cast<size_t>(delay_frames + i)) & (ring_.size() - 1)] +=
          gain * window[i] * segment[i];
    }
  }

  /// Adds the next `frames` to group 0, which is panned to the centre, and clears them from the ring.
  void read(GroupFrames& groups, int frames) {
    for (int i = 0; i < frames; ++i)
      groups.frames[i][0] += std::exchange(ring_[read_index_++ & (ring_.size() - 1)], 0);
  }

 private:
  std::vector<float> ring_;
  size_t read_index_ = 0;
};

}  // namespace weft::sonagram
