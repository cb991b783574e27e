#pragma once

#include <vector>

#include "base/audio.h"

namespace weft {

/// A fade's gain after `frame` of its `length_frames`. It has no corner at either end.
inline float s_curve(int frame, int length_frames) {
  const float x = static_cast<float>(frame) / static_cast<float>(length_frames);
  return x * x * (3 - 2 * x);
}

/// The recent past of a signal, written and read a span at a time. Only the constructor allocates.
class DelayLine {
 public:
  explicit DelayLine(int longest_delay_frames);

  void write(const Channel& in, int frames);
  /// A span with its padding, which starts `delay_frames` before the next frame to be written.
  [[nodiscard]] const float* read(int delay_frames) const;
  /// Silences all but the newest `kept_frames`, and fades in the first `fade_frames` of those. The work does
  /// not grow with the line's length.
  void clear(int kept_frames = 0, int fade_frames = 0);

 private:
  static constexpr int kSpanFloats = kQuantumFrames + kVectorFloats;

  [[nodiscard]] int index_of(int delay_frames) const {
    return head_ - delay_frames + (delay_frames > head_ ? ring_frames_ : 0);
  }

  int ring_frames_;
  std::vector<float> samples_;  ///< the ring, then a copy of its start, so that every span is contiguous
  int head_ = 0;
  int valid_frames_;  ///< anything older counts as silence
};

/// Times a change from old settings to new ones.
class Crossfade {
 public:
  /// The new settings' share before a span, and on its last frame.
  struct Shares {
    float before = 1;
    float after = 1;
  };

  explicit Crossfade(double frames) : length_frames_(static_cast<int>(frames)), frame_(length_frames_) {}

  void start() { frame_ = 0; }
  [[nodiscard]] bool running() const { return frame_ < length_frames_; }
  Shares advance(int frames) {
    const float before = share();
    frame_ = std::min(frame_ + frames, length_frames_);
    return {before, share()};
  }

 private:
  [[nodiscard]] float share() const { return s_curve(frame_, length_frames_); }

  int length_frames_;
  int frame_;
};

/// Reads a delay line at a whole number of frames, which loses no treble. It moves by a crossfade.
class DelayTap {
 public:
  /// Call when a crossfade starts, also if this tap stays as it is.
  void move_to(int delay_frames, float gain) {
    old_ = new_;
    new_ = {delay_frames, gain};
  }
  [[nodiscard]] int delay_frames() const { return new_.delay_frames; }

  /// Overwrites `out` with a span, before the line is given that span. The delay must be at least `frames`.
  void read_before_write(const DelayLine& line, Channel& out, int frames, Crossfade::Shares shares) const {
    read(line, 0, out, frames, shares);
  }
  /// The same once the line has been given the span. The delay may be 0.
  void read_after_write(const DelayLine& line, Channel& out, int frames, Crossfade::Shares shares) const {
    read(line, frames, out, frames, shares);
  }

 private:
  struct Setting {
    int delay_frames = 0;
    float gain = 0;
  };

  void read(const DelayLine& line, int written_frames, Channel& out, int frames,
            Crossfade::Shares shares) const;

  Setting old_;
  Setting new_;
};

}  // namespace weft
