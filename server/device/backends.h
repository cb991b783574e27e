#pragma once

#include "device/audio_link.h"
#include "device/device.h"
#include "device/graph/patchbay.h"

namespace weft {

/// What outlasts any one device.
struct DeviceContext {
  AudioLink& link;
  UserWiring& wiring;
};

/// Opens the named device. With no name it takes the default of the first back end that works: a running JACK
/// server, then PipeWire, then PortAudio. The reason for passing over any that is there is added to
/// `warnings`. Throws DeviceError.
std::unique_ptr<Device> open_device(const DeviceRequest& request, const DeviceContext& context,
                                    std::vector<std::string>& warnings);

/// Of all back ends, in that order.
std::vector<DeviceInfo> list_devices();

}  // namespace weft
