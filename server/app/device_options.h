#pragma once

#include "control/scene_file/settings.h"
#include "device/device.h"
#include "space/layout.h"

namespace weft {

/// Throws Refusal for options that no device could meet.
void check_device_options(const Settings& settings, const Layout& layout);

/// What the options ask of the sound device. Throws Refusal for options that do not fit together.
DeviceRequest device_request_of(const Settings& settings, const Layout& layout, bool scene_uses_input);

/// For `weftd devices`.
void print_devices();

}  // namespace weft
