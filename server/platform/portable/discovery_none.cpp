#include "platform/discovery.h"

namespace weft::platform {

std::string publish_until_stopped(const Announcement& /*announcement*/, const std::atomic<bool>& /*stop*/) {
  return "this Weft was built without Avahi or DNS-SD";
}

}  // namespace weft::platform
