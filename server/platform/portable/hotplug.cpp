#include "platform/hotplug.h"

namespace weft::platform {

std::optional<std::filesystem::file_time_type> last_sound_hotplug() { return std::nullopt; }

}  // namespace weft::platform
