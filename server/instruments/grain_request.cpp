#include "instruments/grain_request.h"

#include <cmath>

#include "base/assert.h"
#include "base/units.h"
#include "dsp/sinc.h"

namespace weft {
namespace {

static_assert(Sound::kMarginFrames > Grain::kOverread);

/// How many samples the interpolator reads to either side.
int interpolator_reach(const Grain& grain, double ratio) {
  return grain.interpolation == Interpolation::kSinc ? SincFilter::for_ratio(std::abs(ratio)).taps / 2 : 1;
}

/// Points `grain` at the lowest sample that it will read in `frames` from the sample `start`, since the
/// buffer is contiguous only from there on.
void set_live_motion(const LiveBuffer& buffer, int64_t start, double ratio, double frames, Grain& grain) {
  const int64_t below = interpolator_reach(grain, ratio) + (ratio < 0 ? std::llround(1 - ratio * frames) : 0);
  grain.source = buffer.from(start - below);
  grain.set_motion(static_cast<double>(below), ratio);
}

/// Ends `grain` within `room_frames`. Returns false if that is too soon, and it fades out instead.
bool end_grain_within(double room_frames, int32_t fade_frames, Grain& grain) {
  if (room_frames >= grain.frames_left) return true;
  if (room_frames < fade_frames) {
    grain.fade_out(fade_frames);
    return false;
  }
  grain.shorten(static_cast<int32_t>(room_frames));
  return true;
}

}  // namespace

int32_t point_grain_at_sound(const Sound& sound, const GrainRequest& request, Grain& grain) {
  const double speed = std::abs(request.ratio);
  WEFT_ASSERT(speed > 0);
  const auto size = static_cast<double>(sound.frames());
  // Cheaper than std::floor, which is a library call on baseline x86-64.
  const auto truncate = [](double positive) { return static_cast<double>(static_cast<int64_t>(positive)); };
  const double frames = std::max(truncate(std::min(request.length_frames + 0.5, size / speed)), 2.0);
  const double first =
      std::clamp(request.position * size - frames * speed / 2, 0.0, std::max(size - frames * speed, 0.0));
  grain.source = sound.samples().data();
  grain.set_motion(truncate(request.ratio > 0 ? first : first + frames * speed), request.ratio);
  return static_cast<int32_t>(frames);
}

int32_t point_grain_at_window(const LiveWindow& window, double history_frames, const GrainRequest& request,
                              Grain& grain) {
  // A grain's lag is how far behind the window's end it reads. The end moves a quantum at a time, and the lag
  // changes over the grain's life unless the two move equally fast.
  const double ratio = request.ratio;
  const double guard_frames = 2 * kQuantumFrames + 3 + interpolator_reach(grain, ratio);
  const double usable_frames = static_cast<double>(window.frames) - 2 * guard_frames - grain.delay_frames;
  const double frames = std::floor(
      std::min(std::round(request.length_frames), usable_frames / std::max({ratio, 1.0, 1 - ratio})));
  if (!window.buffer->connected() || frames < 2) return 0;
  const double lag_change = ((window.frozen ? 0 : 1) - ratio) * frames;
  const double min_lag = guard_frames + std::max(-lag_change, 0.0);
  const double max_lag = guard_frames + usable_frames - std::max((1 - ratio) * frames, 0.0);
  const double lag =
      std::max(std::min((1 - request.position) * history_frames - lag_change / 2, max_lag), min_lag);
  set_live_motion(*window.buffer, window.end - std::lround(lag), ratio, frames, grain);
  return static_cast<int32_t>(frames);
}

void bend_grain(const Sound& sound, double ratio, int32_t fade_frames, Grain& grain) {
  const double position = static_cast<double>(grain.position) / Grain::kFixedPointOne;
  const double distance = ratio > 0 ? static_cast<double>(sound.frames()) - position : position;
  if (end_grain_within(distance / std::abs(ratio), fade_frames, grain)) grain.set_ratio(ratio);
}

void bend_grain(const LiveWindow& window, double ratio, int32_t fade_frames, Grain& grain) {
  const double guard_frames = kQuantumFrames + 3 + interpolator_reach(grain, ratio);
  const int64_t lag = window.lag_of(grain);
  const double ahead = static_cast<double>(lag) - guard_frames;
  const double behind = static_cast<double>(window.frames - lag - grain.delay_frames) - guard_frames;
  const double end_speed = window.frozen ? 0 : 1;
  double room_frames = ahead < 0 ? 0 : (ahead + behind) / std::abs(ratio);
  if (ratio > end_speed) room_frames = std::min(room_frames, ahead / (ratio - end_speed));
  if (ratio < 1) room_frames = std::min(room_frames, behind / (1 - ratio));
  if (!end_grain_within(room_frames, fade_frames, grain)) return;
  const int64_t fraction = static_cast<uint32_t>(grain.position);
  set_live_motion(*window.buffer, window.end - lag, ratio, grain.frames_left, grain);
  grain.position += fraction;
}

}  // namespace weft
