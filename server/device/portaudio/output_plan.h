#pragma once

#include <functional>

#include "device/channel_routing.h"

namespace weft {

/// How to open a PortAudio device so that each channel reaches its speaker.
struct OutputPlan {
  /// At least as many as the device's fewest, as PortAudio would fill the others with copies.
  int stream_channels = 0;
  std::vector<ChannelRouting::Route> routes;
  std::vector<std::string> warnings;
};

/// `supports(n)` tells whether the device can be opened with n channels. Throws DeviceError.
OutputPlan plan_outputs(const DeviceInfo& device, const DeviceRequest& request,
                        const std::function<bool(int)>& supports);

/// Gives a device that ALSA describes its real number of outputs and their positions.
void add_alsa_details(DeviceInfo& device);

}  // namespace weft
