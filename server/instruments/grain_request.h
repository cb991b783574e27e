#pragma once

#include "dsp/grain.h"
#include "media/live_buffer.h"
#include "media/sound.h"

// Fitting grains into recorded sounds and live buffers.
namespace weft {

/// The segment of a source that a grain should play, if it fits.
struct GrainRequest {
  double position;  ///< of its centre, from 0 (start, or oldest input) to 1 (end, or newest)
  double length_frames;
  double ratio;  ///< negative to play backward
};

/// The part of a live buffer that grains may read.
struct LiveWindow {
  /// All of `buffer`, moving with its head.
  static LiveWindow following(const LiveBuffer& buffer) { return {&buffer, buffer.head(), buffer.frames()}; }

  /// How far the next frame of a grain in this buffer lies behind `end`.
  [[nodiscard]] int64_t lag_of(const Grain& grain) const {
    return buffer->lag_of(grain.source + (grain.position >> 32)) - (buffer->head() - end);
  }

  const LiveBuffer* buffer;
  int64_t end;
  int64_t frames;       ///< how far back from `end` the sound is valid; new sound may eat into it at any time
  bool frozen = false;  ///< `end` stands still
};

/// Sets the source and motion of `grain`, shifting the segment, and if need be shortening it, to lie inside
/// `sound`. Returns the grain's length in frames.
int32_t point_grain_at_sound(const Sound& sound, const GrainRequest& request, Grain& grain);
/// The same for the last `history_frames` of a live window. For its whole life, `delay_frames` included, the
/// grain stays clear of the write head, where new sound overwrites old. Returns 0 if it cannot.
int32_t point_grain_at_window(const LiveWindow& window, double history_frames, const GrainRequest& request,
                              Grain& grain);

/// Gives a sounding grain a new ratio, and shortens it if it would then run out of its source. If not even
/// `fade_frames` fit, it fades out at its old ratio.
void bend_grain(const Sound& sound, double ratio, int32_t fade_frames, Grain& grain);
void bend_grain(const LiveWindow& window, double ratio, int32_t fade_frames, Grain& grain);

/// How one channel of a sound is played. A stereo sound takes a grain for each, to either side of its place.
struct GrainChannel {
  GrainChannel(const Sound& whole, int channel, float stereo_width_deg)
      : sound(channel == 0 ? whole : *whole.right),
        azimuth_deg(whole.right ? (channel == 0 ? 0.5F : -0.5F) * stereo_width_deg : 0),
        gain(whole.right ? std::numbers::sqrt2_v<float> / 2 : 1) {}

  const Sound& sound;
  float azimuth_deg;
  float gain;  ///< so that both have the power of one
};

}  // namespace weft
