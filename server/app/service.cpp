#include "app/service.h"

#include <systemd/sd-daemon.h>

#include <utility>

namespace weft {

Service::Service() {
  uint64_t microseconds = 0;
  if (sd_watchdog_enabled(0, &microseconds) > 0) period_seconds_ = static_cast<double>(microseconds) / 4e6;
  sd_notify(0, "READY=1");
}

void Service::poll(int64_t frame, double now_seconds) {
  if (period_seconds_ == 0 || now_seconds < due_seconds_ || std::exchange(fed_frame_, frame) == frame) return;
  due_seconds_ = now_seconds + period_seconds_;
  sd_notify(0, "WATCHDOG=1");
}

}  // namespace weft
