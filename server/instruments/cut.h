#pragma once

#include "dsp/grain.h"
#include "media/live_input.h"
#include "media/sound.h"

namespace weft {

/// What a grain would like to play.
struct Cut {
  double place;  ///< of its middle, from 0 at the start or the oldest to 1 at the end or the newest
  double frames;
  double ratio;
};

/// These set the source and motion of `grain`, which is moved, and if need be shortened, to lie inside.
/// They return its length in frames.
int32_t cut_from_sound(const Sound& sound, const Cut& cut, Grain& grain);
/// From the last `reach_frames` of the input. For its whole life, `delay_frames` included, the grain keeps
/// clear of the seam where new input overwrites old. Returns 0 if that cannot be done.
int32_t cut_from_input(const LiveInput& input, double reach_frames, const Cut& cut, Grain& grain);

}  // namespace weft
