#pragma once

#include "dsp/grain.h"
#include "media/live_input.h"
#include "media/sound.h"

namespace weft {

/// The segment of a source that a grain should play, if it fits.
struct GrainRequest {
  double position;  ///< of its centre, from 0 (start, or oldest input) to 1 (end, or newest)
  double length_frames;
  double ratio;
};

/// Sets the source and motion of `grain`, shifting the segment, and if need be shortening it, to lie inside
/// `sound`. Returns the grain's length in frames.
int32_t point_grain_at_sound(const Sound& sound, const GrainRequest& request, Grain& grain);
/// The same for the last `history_frames` of the live input. For its whole life, `delay_frames` included, the
/// grain stays clear of the write head, where new input overwrites old. Returns 0 if it cannot.
int32_t point_grain_at_input(const LiveBuffer& input, double history_frames, const GrainRequest& request,
                             Grain& grain);

}  // namespace weft
