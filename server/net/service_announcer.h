#pragma once

#include "base/stoppable_thread.h"

namespace weft {

/// Announces the server on the local network as `_osc._udp` and `_oscjson._tcp`, from a thread of its own,
/// until it is destroyed. If the system's discovery daemon is missing, it logs that once and keeps trying.
class ServiceAnnouncer {
 public:
  /// `http_port` is 0 if HTTP is not served.
  ServiceAnnouncer(int osc_port, int http_port, bool ipv4_only);

 private:
  StoppableThread thread_;
};

}  // namespace weft
