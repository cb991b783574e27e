#include <systemd/sd-daemon.h>

#include <utility>

#include "platform/service_manager.h"

namespace weft::platform {

ServiceManager::ServiceManager() {
  constexpr double kFeedsPerTimeout = 4;
  uint64_t timeout_us = 0;
  if (sd_watchdog_enabled(0, &timeout_us) > 0)
    feed_period_seconds_ = static_cast<double>(timeout_us) / 1e6 / kFeedsPerTimeout;
  sd_notify(0, "READY=1");
}

void ServiceManager::poll(int64_t frame, double now_seconds) {
  if (feed_period_seconds_ == 0 || now_seconds < next_feed_seconds_) return;
  if (std::exchange(last_fed_frame_, frame) == frame) return;
  next_feed_seconds_ = now_seconds + feed_period_seconds_;
  sd_notify(0, "WATCHDOG=1");
}

}  // namespace weft::platform
