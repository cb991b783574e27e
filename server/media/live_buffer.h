#pragma once

#include <span>
#include <vector>

#include "base/audio.h"
#include "media/sample_range.h"

namespace weft {

/// The most recent sound of a live source. The ring buffer is stored twice in a row, so that any segment of
/// it is contiguous in memory. Only the constructor allocates, and only the audio thread uses it.
class LiveBuffer {
 public:
  static constexpr float kLongestSeconds = 20;

  /// If not `connected`, it stays silent and allocates only a small buffer.
  LiveBuffer(double sample_rate, bool connected);

  [[nodiscard]] bool connected() const { return connected_; }
  /// Appends a quantum.
  void write(const float* quantum);

  /// Frames written so far.
  [[nodiscard]] int64_t head() const { return head_; }
  /// How far back from the head the ring reaches.
  [[nodiscard]] int64_t frames() const { return frames_; }
  /// A pointer to the sound from `frame` on, for up to `frames()`; `frame` may be negative. A sample is valid
  /// from when the head passes it until the head is `frames()` beyond it.
  [[nodiscard]] const float* from(int64_t frame) const { return &samples_[kMarginFrames + wrap(frame)]; }
  /// Whether `sample` points into this buffer.
  [[nodiscard]] bool holds(const float* sample) const {
    return std::less_equal()(samples_.data(), sample) &&
           std::less()(sample, samples_.data() + samples_.size());
  }
  /// How far a sample that it holds lies behind the head, from 0 to below `frames()`.
  [[nodiscard]] int64_t lag_of(const float* sample) const { return wrap(head_ - (sample - from(0))); }
  /// The range of the quanta that hold the frames from `first` to before `end`; at least of the first.
  [[nodiscard]] SampleRange range(int64_t first, int64_t end) const;

 private:
  static constexpr int64_t kMarginFrames = 4096;  ///< padding, which kernels may read and ignore

  [[nodiscard]] int64_t wrap(int64_t frame) const { return (frame % frames_ + frames_) % frames_; }

  bool connected_;
  int64_t frames_;
  int64_t head_ = 0;
  std::vector<float> samples_;
  std::vector<SampleRange> quantum_ranges_;
};

}  // namespace weft
