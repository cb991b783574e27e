#pragma once

#include <string>
#include <vector>

#include "device/device.h"

namespace weft {

/// Which of a device's outputs each of the layout's channels goes to.
struct ChannelRouting {
  /// Both count from 0.
  struct Route {
    int channel;
    int output;
    bool operator==(const Route&) const = default;
  };

  std::vector<Route> routes;
  /// Empty if every channel is known to reach its speaker.
  std::string warning;
  /// Some channel has no output at all.
  bool incomplete = false;
};

/// `device_positions` has an entry for each output of `device`: the speaker that it is for, such as "FL", or
/// any other text if it is only numbered.
///
/// `--outputs` decides if it is given. Otherwise a layout with named speakers goes by the device's names, and
/// any other has channel n on output n.
ChannelRouting route_channels(const DeviceRequest& request, const std::string& device,
                              const std::vector<std::string>& device_positions);

/// Whether it is a speaker's name, as ALSA and PipeWire spell them, and not a number such as "AUX3".
bool is_speaker_position(const std::string& position);

/// From the text of `--outputs`, such as "3,4,7-10", to outputs counted from 0. Throws Refusal unless there
/// is one for each of `channels`, and none twice.
std::vector<int> parse_outputs(const std::string& text, int channels);

}  // namespace weft
