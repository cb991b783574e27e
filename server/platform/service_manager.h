#pragma once

#include <cstdint>

namespace weft::platform {

/// Reports to the service manager that started the server, if one did.
/// Thread-safe: no. Real-time safe: no.
class ServiceManager {
 public:
  /// Reports that the server is ready.
  ServiceManager();

  /// Feeds the manager's watchdog when that is due, but only if the audio clock's `frame` has advanced, so
  /// that a server whose audio thread hangs is restarted.
  void poll(int64_t frame, double now_seconds);

 private:
  double feed_period_seconds_ = 0;  ///< 0 if there is no watchdog
  double next_feed_seconds_ = 0;
  int64_t last_fed_frame_ = 0;
};

}  // namespace weft::platform
