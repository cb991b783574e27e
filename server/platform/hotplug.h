#pragma once

#include <filesystem>
#include <optional>

namespace weft::platform {

/// A time stamp that changes when a sound card or a JACK server may have appeared, which is far cheaper to
/// read than the list of devices. Empty on a system that offers no such sign.
/// Thread-safe: yes. Real-time safe: no.
std::optional<std::filesystem::file_time_type> last_sound_hotplug();

}  // namespace weft::platform
