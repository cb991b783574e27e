#pragma once

#include "media/sound.h"

// Sound files, through libsndfile, or through ffmpeg where that reads more. Each function warns of whatever
// is left unread or changed, and throws Refusal.
namespace weft {

/// The channel that the request's `entry` names, from 1, or the first two for `stereo`. With no entry it is
/// the mean of all channels, or the loudest one if the mean loses most of the sound.
std::shared_ptr<const Sound> load_sound(const AssetRequest& request, int64_t max_frames);

/// The file's first `count` channels.
std::vector<std::shared_ptr<const Sound>> load_channels(const std::filesystem::path& path, double sample_rate,
                                                        int count);

}  // namespace weft
