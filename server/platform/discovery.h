#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

namespace weft::platform {

/// What to publish through multicast DNS.
struct Announcement {
  /// A DNS label holds 63 bytes. The rest is left for the number that is added when a name is taken.
  static constexpr size_t kMaxNameBytes = 56;

  struct Service {
    std::string type;  ///< such as "_osc._udp"
    uint16_t port;
  };

  std::string name;  ///< as service browsers show it
  std::vector<Service> services;
  bool ipv4_only = false;
};

/// Connects to the system's discovery daemon, and blocks while `announcement` is published: until `stop` is
/// set, which it notices within 0.1 s, or until the daemon fails. Returns the reason if it could not connect
/// at all, and otherwise an empty string.
/// Thread-safe: no. Real-time safe: no.
std::string publish_until_stopped(const Announcement& announcement, const std::atomic<bool>& stop);

}  // namespace weft::platform
