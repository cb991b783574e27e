#pragma once

#include <span>
#include <vector>

#include "base/audio.h"

namespace weft {

/// The last seconds of live input. It is a ring that is stored twice in a row, so that any stretch of it
/// is contiguous. Only the constructor allocates, and only the audio thread uses it.
class LiveInput {
 public:
  static constexpr float kLongestSeconds = 20;

  /// With `connected` false it stays silent, and takes next to no memory.
  LiveInput(double sample_rate, bool connected);

  [[nodiscard]] bool connected() const { return connected_; }
  /// Appends a quantum. What is not finite becomes silence.
  void write(const Channel& quantum);

  /// Frames written so far.
  [[nodiscard]] int64_t head() const { return head_; }
  /// How far back from the head the ring reaches.
  [[nodiscard]] int64_t frames() const { return frames_; }
  /// The input from `frame`, which may be negative, for up to `frames()`. Each sample is right from when
  /// the head has passed it until the head is `frames()` beyond it.
  [[nodiscard]] const float* from(int64_t frame) const {
    return &samples_[kMargin + (frame % frames_ + frames_) % frames_];
  }

 private:
  static constexpr int64_t kMargin = 4096;  ///< for what kernels read and ignore

  bool connected_;
  int64_t frames_;
  int64_t head_ = 0;
  std::vector<float> samples_;
};

}  // namespace weft
