#pragma once

#include "device/audio_link.h"
#include "device/device.h"

namespace weft {

/// Starts a driver (see driver.h) on the PortAudio device that the request names exactly, or on the default.
/// Throws DeviceError.
std::unique_ptr<Device> open_driver_device(const DeviceRequest& request, AudioLink& link);

}  // namespace weft
