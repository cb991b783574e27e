#include <spdlog/spdlog.h>

#include <cstdlib>
#include <tuple>

#include "platform/service_manager.h"

namespace weft::platform {

ServiceManager::ServiceManager() {
  std::ignore =
      std::tie(feed_period_seconds_, next_feed_seconds_, last_fed_frame_);  // only systemd uses them
  if (std::getenv("NOTIFY_SOCKET") == nullptr) return;
  spdlog::warn(
      "this Weft was built without systemd, so it cannot report that it is ready or feed a watchdog; give "
      "its "
      "unit Type=simple and no WatchdogSec");
}

void ServiceManager::poll(int64_t /*frame*/, double /*now_seconds*/) {}

}  // namespace weft::platform
