#pragma once

#include <cstdint>
#include <span>

#include "base/audio.h"

namespace weft {

enum class Interpolation : uint8_t { kCubic, kLinear, kSinc };

/// A stretch of a signal, resampled, windowed and placed. The window is sin^2(pi/2 e), where
/// e = min(age x rise, frames_left x fall, 1): Hann when both ramps span half the grain, Tukey when less.
struct Grain {
  static constexpr double kMaxRatio = 128;
  /// The kernel may read, and ignore, this many floats before and after what a grain plays.
  static constexpr int kOverread = kVectorFloats * (static_cast<int>(kMaxRatio) + 1);
  static constexpr double kOne = 4294967296.0;
  /// From this length on, a cubic follows a Hann window through a quantum within -105 dB.
  static constexpr int32_t kShortestGentle = 1000;

  const float* source = nullptr;
  int64_t position = 0;  ///< in `source`, 32.32 fixed point
  int64_t step = 0;      ///< per frame, 32.32 fixed point
  int32_t delay_frames = 0;
  int32_t age_frames = 0;
  int32_t frames_left = 0;
  float rise = 1;
  float fall = 1;
  Interpolation interpolation = Interpolation::kCubic;
  bool gentle = false;  ///< whether the window is a Hann of `kShortestGentle` frames or more
  Taps taps;

  void set_motion(double start, double ratio) {
    position = static_cast<int64_t>(start * kOne);
    step = static_cast<int64_t>(std::min(ratio, kMaxRatio) * kOne);
  }

  void set_window(int32_t length_frames, float rise_frames, float fall_frames) {
    frames_left = length_frames;
    age_frames = rise_frames > 0 ? 0 : 1;  // with no rise, the first sample counts in full
    rise = 1 / std::max(rise_frames, 1e-3F);
    fall = 1 / std::max(fall_frames, 1e-3F);
    gentle = length_frames >= kShortestGentle && rise_frames == fall_frames &&
             2 * rise_frames == static_cast<float>(length_frames);
  }

  /// Ends the grain within `frames`, falling from wherever its window stands.
  void fade_out(int32_t frames) {
    if (age_frames == 0 || delay_frames > 0) {
      frames_left = 0;
    } else if (frames_left > frames) {
      const float now =
          std::min(static_cast<float>(age_frames) * rise, static_cast<float>(frames_left) * fall);
      fall = std::min(now, 1.0F) / static_cast<float>(frames);
      frames_left = frames;
      gentle = false;
    }
  }

  void advance(int32_t frames) {
    position += step * frames;
    age_frames += frames;
    frames_left -= frames;
  }

  [[nodiscard]] bool finished() const { return frames_left == 0; }
};

/// The grain kernel. Adds the next `frames` (at most a quantum) of the grains that `order` indexes to
/// `bus`, and moves them on. Returns how many are not finished, which it puts at the front of `order`.
size_t render_grains(Grain* grains, std::span<uint16_t> order, Channel* bus, int frames);

}  // namespace weft
