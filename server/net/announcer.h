#pragma once

#include <memory>
#include <string>

namespace weft {

/// Announces `_osc._udp` and `_oscjson._tcp` through Avahi, on a thread of its own, for as long as it
/// lives. Without Avahi it says so, and does nothing until that starts.
class Announcer {
 public:
  /// `http_port` may be 0, for none.
  Announcer(int osc_port, int http_port, bool ipv4_only);
  ~Announcer();

 private:
  struct Session;
  std::unique_ptr<Session> session_;
};

}  // namespace weft
