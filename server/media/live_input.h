#pragma once

#include <span>
#include <vector>

#include "base/audio.h"

namespace weft {

/// The most recent sound of one live input. The ring buffer is stored twice in a row, so that any segment of
/// it is contiguous in memory. Only the constructor allocates, and only the audio thread uses it.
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

/// All the live inputs. Their heads move together.
class LiveInputs {
 public:
  LiveInputs(double sample_rate, int count) {
    for (int i = 0; i <= count; ++i) inputs_.emplace_back(sample_rate, i < count);
  }

  [[nodiscard]] int count() const { return static_cast<int>(inputs_.size()) - 1; }
  /// Counted from 0. One that is not open is silent.
  [[nodiscard]] const LiveInput& operator[](int index) const { return inputs_[std::min(index, count())]; }
  /// Appends a quantum to each.
  void write(std::span<const Channel> quanta) {
    for (int i = 0; i < count(); ++i) inputs_[i].write(quanta[i]);
    inputs_.back().write({});
  }

 private:
  std::vector<LiveInput> inputs_;  ///< the last stands in for all that are not open
};

}  // namespace weft
