#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "control/clients/peer.h"
#include "control/common/rate_limit.h"

namespace weft {

/// A range of IPv4 or IPv6 addresses.
class Subnet {
 public:
  /// `ADDRESS/BITS`, or one address. Throws Refusal.
  explicit Subnet(const std::string& text);
  [[nodiscard]] bool contains(const std::string& host) const;

 private:
  std::array<uint8_t, 16> address_{};  ///< IPv4 is mapped into IPv6
  int bits_ = 128;
};

/// With neither a key nor a subnet, anyone who reaches the server is admitted.
struct Access {
  std::string key;
  std::vector<Subnet> allowed;

  [[nodiscard]] bool guarded() const { return !key.empty() || !allowed.empty(); }
};

/// Decides whether a sender that is not yet a client may become one.
class AccessControl {
 public:
  explicit AccessControl(Access access) : access_(std::move(access)) {}

  [[nodiscard]] bool admits_without_key(const Peer& peer) const {
    return !access_.guarded() || peer.kind() == Peer::Kind::kLocal || admits_without_key(peer.host());
  }
  [[nodiscard]] bool admits_without_key(const std::string& host) const;
  [[nodiscard]] bool has_key() const { return !access_.key.empty(); }
  /// Wrong keys are rate-limited for each host. Past that limit, the right one is not accepted either.
  bool accepts_key(const std::string& host, std::string_view key, double now_seconds);
  /// Whether `packet` is, or starts with, a hello that has the key.
  bool accepts_key(const Peer& peer, osc::ByteView packet, double now_seconds);
  /// Sends an `/error` to any reply port that the sender has named in a hello, and to the port that it sends
  /// from. In all, a sender gets no more bytes than it has sent, so a packet with a forged source address
  /// cannot be used to amplify an attack.
  void send_denial(Peer& peer, osc::ByteView packet);

 private:
  struct NamedPort {
    uint16_t port = 0;
    size_t unused_bytes = 0;  ///< that the sender has sent, and that were too few for a denial
  };

  /// The most detailed one that fits, or none.
  [[nodiscard]] osc::Bytes denial_within(size_t max_bytes) const;

  Access access_;
  std::map<std::string, RateLimit> failed_keys_;
  std::map<std::string, NamedPort> named_ports_;  ///< by the address of a sender that was denied
};

}  // namespace weft
