#pragma once

#include "media/sound.h"
#include "media/sound_files/sound_reader.h"

namespace weft {

struct MonoRequest {
  double sample_rate;
  int64_t max_frames;
  /// A sound is made for each: of that channel, from 0, or if there is none, of the mean of all.
  std::vector<std::optional<int>> channels;
  bool may_lack_channels = false;  ///< if so, the list ends before the first that the file does not have
};

struct MonoSounds {
  std::vector<std::shared_ptr<Sound>> sounds;
  // Mean squares, over the whole file
  std::vector<double> channel_powers;
  double power_of_mean = 0;
};

/// Reads all of `reader`. Samples that are not finite are silenced, and vast ones clamped, with a warning.
/// Throws Refusal.
MonoSounds decode_to_mono(SoundReader& reader, const MonoRequest& request);

}  // namespace weft
