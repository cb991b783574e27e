#include "instruments/grain_request.h"

#include <cmath>

#include "base/assert.h"
#include "base/units.h"
#include "dsp/sinc.h"

namespace weft {

static_assert(Sound::kMarginFrames > Grain::kOverread);

int32_t point_grain_at_sound(const Sound& sound, const GrainRequest& request, Grain& grain) {
  WEFT_ASSERT(request.ratio > 0);
  const auto size = static_cast<double>(sound.frames());
  // Cheaper than std::floor, which is a library call on baseline x86-64.
  const auto truncate = [](double positive) { return static_cast<double>(static_cast<int64_t>(positive)); };
  const double frames = std::max(truncate(std::min(request.length_frames + 0.5, size / request.ratio)), 2.0);
  const double first = std::clamp(request.position * size - frames * request.ratio / 2, 0.0,
                                  std::max(size - frames * request.ratio, 0.0));
  grain.source = sound.samples().data();
  grain.set_motion(truncate(first), request.ratio);
  return static_cast<int32_t>(frames);
}

int32_t point_grain_at_input(const LiveBuffer& input, double history_frames, const GrainRequest& request,
                             Grain& grain) {
  // A grain's lag is how far behind the write head it reads. The head moves a quantum at a time, and the lag
  // changes over the grain's life unless the ratio is 1.
  const int filter_reach =
      grain.interpolation == Interpolation::kSinc ? SincFilter::for_ratio(request.ratio).taps / 2 : 1;
  const double guard_frames = 2 * kQuantumFrames + 3 + filter_reach;
  const double usable_frames = static_cast<double>(input.frames()) - 2 * guard_frames - grain.delay_frames;
  const double frames =
      std::floor(std::min(std::round(request.length_frames), usable_frames / std::max(request.ratio, 1.0)));
  if (!input.connected() || frames < 2) return 0;
  const double lag_change = (1 - request.ratio) * frames;
  const double min_lag = guard_frames + std::max(-lag_change, 0.0);
  const double max_lag = guard_frames + usable_frames - std::max(lag_change, 0.0);
  const double lag = std::clamp((1 - request.position) * history_frames - lag_change / 2, min_lag, max_lag);
  // The interpolator also reads `filter_reach` samples back, so the source starts that much earlier.
  grain.source = input.from(input.head() - std::lround(lag) - filter_reach);
  grain.set_motion(filter_reach, request.ratio);
  return static_cast<int32_t>(frames);
}

}  // namespace weft
