#pragma once

#include "device/graph/patchbay.h"

namespace weft {

/// Joins a sound server as an ordinary node, with a port for each channel, and keeps those wired to the
/// device that the request names exactly, or to the server's default. Throws DeviceError.
std::unique_ptr<Device> open_graph_device(ConnectToGraph connect, const DeviceRequest& request,
                                          AudioLink& link, UserWiring& wiring);

/// The server's nodes, its default first. Empty if the server is not running.
std::vector<DeviceInfo> list_graph_devices(ConnectToGraph connect);

}  // namespace weft
