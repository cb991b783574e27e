#include <spdlog/spdlog.h>

#include <cstdlib>

#include "platform/service_manager.h"

namespace weft::platform {

ServiceManager::ServiceManager() {
  if (std::getenv("NOTIFY_SOCKET") == nullptr) return;
  spdlog::warn(
      "this Weft was built without systemd, so it cannot report that it is ready or feed a watchdog; give "
      "its "
      "unit Type=simple and no WatchdogSec");
}

void ServiceManager::poll(int64_t /*frame*/, double /*now_seconds*/) {}

}  // namespace weft::platform
