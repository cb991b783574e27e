#include "platform/hotplug.h"

#include <algorithm>

namespace weft::platform {

std::optional<std::filesystem::file_time_type> last_sound_hotplug() {
  // Cards appear in the first folder, and JACK's sockets in the second.
  std::error_code absent;
  return std::max(std::filesystem::last_write_time("/dev/snd", absent),
                  std::filesystem::last_write_time("/dev/shm", absent));
}

}  // namespace weft::platform
