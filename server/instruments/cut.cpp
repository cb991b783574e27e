#include "instruments/cut.h"

#include <cmath>

#include "base/units.h"
#include "dsp/sinc.h"

namespace weft {

static_assert(Sound::kMarginFrames > Grain::kOverread);

int32_t cut_from_sound(const Sound& sound, const Cut& cut, Grain& grain) {
  const auto size = static_cast<double>(sound.frames());
  const auto whole = [](double positive) {
    return static_cast<double>(static_cast<int64_t>(positive));
  };  // floor is a call
  const double frames = std::max(whole(std::min(cut.frames + 0.5, size / cut.ratio)), 2.0);
  const double first =
      std::clamp(cut.place * size - frames * cut.ratio / 2, 0.0, std::max(size - frames * cut.ratio, 0.0));
  grain.source = sound.samples().data();
  grain.set_motion(whole(first), cut.ratio);
  return static_cast<int32_t>(frames);
}

int32_t cut_from_input(const LiveInput& input, double reach_frames, const Cut& cut, Grain& grain) {
  // A grain's age is how far behind the head it reads. The head moves a quantum at a time.
  const int reach =
      grain.interpolation == Interpolation::kSinc ? SincFilter::for_ratio(cut.ratio).taps / 2 : 1;
  const double guard = 2 * kQuantumFrames + 3 + reach;
  const double room = static_cast<double>(input.frames()) - 2 * guard - grain.delay_frames;
  const double frames = std::floor(std::min(std::round(cut.frames), room / std::max(cut.ratio, 1.0)));
  if (!input.connected() || frames < 2) return 0;
  const double ageing = (1 - cut.ratio) * frames;
  const double youngest = guard + std::max(-ageing, 0.0);
  const double oldest = guard + room - std::max(ageing, 0.0);
  const double age = std::clamp((1 - cut.place) * reach_frames - ageing / 2, youngest, oldest);
  // Interpolation reads back too, so the source starts there.
  grain.source = input.from(input.head() - std::lround(age) - reach);
  grain.set_motion(reach, cut.ratio);
  return static_cast<int32_t>(frames);
}

}  // namespace weft
