#pragma once

#include <vector>

namespace weft {

/// Vorbis and Opus order the speakers differently from WAV and FLAC: the centre comes second, and the LFE
/// last. For each channel of a WAV, this gives its place in a Vorbis frame. Empty if the orders agree.
inline std::vector<int> vorbis_channel_places(int channels) {
  switch (channels) {
    case 3:
      return {0, 2, 1};
    case 5:
      return {0, 2, 1, 3, 4};
    case 6:
      return {0, 2, 1, 5, 3, 4};
    case 7:
      return {0, 2, 1, 6, 5, 3, 4};
    case 8:
      return {0, 2, 1, 7, 5, 6, 3, 4};
    default:
      return {};
  }
}

}  // namespace weft
