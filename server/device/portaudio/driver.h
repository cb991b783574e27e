#pragma once

#include <string_view>

// PortAudio hangs or aborts when its device goes away. So the device is held by a child process, the driver,
// which the server can kill and start again. This is the child's side; driver_device.h is the server's.
namespace weft {

constexpr const char* kDriverName = "weft-driver";
/// When `weftd` is started with this as its only argument, it must call `run_driver`.
constexpr std::string_view kDriverArgument = "--be-the-driver";

/// Opens the device that the server asks for, and plays until the server stops it or the device fails.
[[noreturn]] void run_driver();

}  // namespace weft
