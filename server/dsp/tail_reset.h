#pragma once

#include <span>

#include "dsp/delay_line.h"

namespace weft {

/// Empties an effect without a click: its sound fades out, its lines are cleared, and it fades in again.
/// The input since the request is kept, so that a note which starts with a reset is not lost.
class TailReset {
 public:
  explicit TailReset(double sample_rate)
      : fade_frames_(static_cast<int>(kFadeSeconds * sample_rate)),
        input_fade_frames_(static_cast<int>(kInputFadeSeconds * sample_rate)) {}

  /// `latency_frames` is how late the effect's input is.
  void request(int latency_frames) {
    fading_out_ = true;
    frames_since_request_ = -latency_frames;
  }

  /// Call before each span. When it returns true it has cleared `input`, and the caller must clear the rest.
  bool advance(int frames, DelayLine& input) {
    const bool clears = fading_out_ && level_ == 0;
    if (clears) {
      input.clear(std::max(frames_since_request_, 0) + input_fade_frames_, input_fade_frames_);
      fading_out_ = false;
    }
    if (fading_out_) frames_since_request_ += frames;
    level_before_ = level_;
    level_ = level_after(frames);
    return clears;
  }

  /// Applies this span's part of the fades.
  void fade(std::span<Channel> channels, int frames) const {
    if (level_before_ == fade_frames_ && level_ == fade_frames_) return;
    for (int i = 0; i < frames; ++i) {
      const float gain = s_curve(level_after(i + 1), fade_frames_);
      for (Channel& channel : channels) channel[i] *= gain;
    }
  }

 private:
  static constexpr double kFadeSeconds = 0.008;
  static constexpr double kInputFadeSeconds = 0.003;

  [[nodiscard]] int level_after(int frames) const {
    return std::clamp(level_before_ + (fading_out_ ? -frames : frames), 0, fade_frames_);
  }

  int fade_frames_;
  int input_fade_frames_;
  bool fading_out_ = false;
  int frames_since_request_ = 0;
  int level_ = fade_frames_;   ///< from 0, which is silence, to `fade_frames_`
  int level_before_ = level_;  ///< at the start of the span
};

}  // namespace weft
