#pragma once

#include <span>
#include <vector>

#include "base/audio.h"

namespace weft {

/// The most recent live input. The ring buffer is stored twice in a row, so that any segment of it is
/// contiguous in memory. Only the constructor allocates, and only the audio thread uses it.
class LiveInput {
 public:
  static constexpr float kLongestSeconds = 20;

  /// If not `connected`, it stays silent and allocates only a small buffer.
  LiveInput(double sample_rate, bool connected);

  [[nodiscard]] bool connected() const { return connected_; }
  /// Appends a quantum. NaN and infinite samples become 0.
  void write(const Channel& quantum);

  /// Frames written so far.
  [[nodiscard]] int64_t head() const { return head_; }
  /// How far back from the head the ring reaches.
  [[nodiscard]] int64_t frames() const { return frames_; }
  /// A pointer to the input from `frame` on, for up to `frames()`; `frame` may be negative. A sample is valid
  /// from when the head passes it until the head is `frames()` beyond it.
  [[nodiscard]] const float* from(int64_t frame) const {
    return &samples_[kMarginFrames + (frame % frames_ + frames_) % frames_];
  }

 private:
  static constexpr int64_t kMarginFrames = 4096;  ///< padding, which kernels may read and ignore

  bool connected_;
  int64_t frames_;
  int64_t head_ = 0;
  std::vector<float> samples_;
};

}  // namespace weft
