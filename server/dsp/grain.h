#pragma once

#include <cstdint>
#include <span>

#include "base/assert.h"
#include "base/audio.h"
#include "dsp/grain_filter.h"

namespace weft {

enum class Interpolation : uint8_t { kCubic, kLinear, kSinc };

/// A segment of a signal, resampled, filtered, windowed and panned. The window is sin^2(pi/2 e), where e =
/// min(age_frames x rise_per_frame, frames_left x fall_per_frame, 1). That is a Hann window when each ramp
/// spans half the grain, and a Tukey window when they are shorter.
struct Grain {
  static constexpr double kMaxRatio = 128;
  /// The kernel may read, and ignore, this many floats before and after what a grain plays.
  static constexpr int kOverread = kVectorFloats * (static_cast<int>(kMaxRatio) + 1);
  /// 1 in 32.32 fixed point.
  static constexpr double kFixedPointOne = 4294967296.0;
  /// For a Hann window at least this long, a cubic fits each quantum of it within -105 dB.
  static constexpr int32_t kLongHannFrames = 1000;

  const float* source = nullptr;
  int64_t position = 0;  ///< in `source`, 32.32 fixed point
  int64_t step = 0;      ///< per frame, 32.32 fixed point; negative to play backward
  int32_t delay_frames = 0;
  int32_t age_frames = 0;
  int32_t frames_left = 0;
  float rise_per_frame = 1;
  float fall_per_frame = 1;
  Interpolation interpolation = Interpolation::kCubic;
  bool long_hann = false;  ///< a Hann window of `kLongHannFrames` or more
  bool filtered = false;
  Taps taps;
  GrainFilter filter;  ///< used if `filtered`

  [[nodiscard]] int64_t speed() const { return std::abs(step); }
  /// The window's e.
  [[nodiscard]] float envelope() const {
    return std::min({static_cast<float>(age_frames) * rise_per_frame,
                     static_cast<float>(frames_left) * fall_per_frame, 1.0F});
  }
  /// With no rise, the age starts at 1.
  [[nodiscard]] bool started() const { return age_frames > 1 && delay_frames == 0; }

  void set_ratio(double ratio) {
    step = static_cast<int64_t>(std::clamp(ratio, -kMaxRatio, kMaxRatio) * kFixedPointOne);
  }

  void set_motion(double start, double ratio) {
    position = static_cast<int64_t>(start * kFixedPointOne);
    set_ratio(ratio);
  }

  void set_window(int32_t length_frames, float rise_frames, float fall_frames) {
    frames_left = length_frames;
    age_frames = rise_frames > 0 ? 0 : 1;  // with no rise, the first sample counts in full
    rise_per_frame = 1 / std::max(rise_frames, 1e-3F);
    fall_per_frame = 1 / std::max(fall_frames, 1e-3F);
    long_hann = length_frames >= kLongHannFrames && rise_frames == fall_frames &&
                2 * rise_frames == static_cast<float>(length_frames);
  }

  /// Ends the grain within `frames`, fading from the window's current value. A grain that has not started is
  /// dropped.
  void fade_out(int32_t frames) {
    if (!started()) {
      frames_left = 0;
    } else if (frames_left > frames) {
      fall_per_frame = envelope() / static_cast<float>(frames);
      frames_left = frames;
      long_hann = false;
    }
  }

  /// Plays the rest of the window in `frames`, which is fewer than are left.
  void shorten(int32_t frames) {
    WEFT_ASSERT(frames > 0 && frames < frames_left);
    const float speed_up = static_cast<float>(frames_left) / static_cast<float>(frames);
    if (started()) {
      const auto age = static_cast<float>(age_frames);
      age_frames = std::max(static_cast<int32_t>(std::lrint(age / speed_up)), 2);
      rise_per_frame *= age / static_cast<float>(age_frames);
    } else {
      rise_per_frame *= speed_up;
    }
    fall_per_frame *= speed_up;
    frames_left = frames;
    long_hann = false;
  }

  void advance(int32_t frames) {
    WEFT_ASSERT(frames >= 0 && frames <= frames_left);
    position += step * frames;
    age_frames += frames;
    frames_left -= frames;
  }

  [[nodiscard]] bool finished() const { return frames_left == 0; }
};

/// The grain kernel. Adds the next `frames` (at most a quantum) of the grains that `order` indexes to `bus`,
/// and advances them. Moves the indices of the unfinished grains to the front of `order`, and returns their
/// number.
size_t render_grains(Grain* grains, std::span<uint16_t> order, Channel* bus, int frames);

}  // namespace weft
