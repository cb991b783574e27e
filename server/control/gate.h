#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "control/peer.h"
#include "control/rate_limit.h"

namespace weft {

/// A range of IPv4 or IPv6 addresses.
class Subnet {
 public:
  /// `ADDRESS/BITS`, or one address. Throws Refusal.
  explicit Subnet(const std::string& text);
  [[nodiscard]] bool holds(const std::string& host) const;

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
class Gate {
 public:
  explicit Gate(Access access) : access_(std::move(access)) {}

  /// Whether it needs no key.
  [[nodiscard]] bool welcomes(const Peer& peer) const {
    return !access_.guarded() || peer.kind() == Peer::Kind::kLocal || welcomes(peer.host());
  }
  [[nodiscard]] bool welcomes(const std::string& host) const;
  [[nodiscard]] bool has_key() const { return !access_.key.empty(); }
  bool unlocked_by(const std::string& host, std::string_view key, double now_seconds);
  /// Whether `packet` is, or starts with, a hello that has the key. Guesses are rate-limited for each host.
  bool unlocked_by(const Peer& peer, osc::ByteView packet, double now_seconds);
  /// Sends the fullest `/error` that is no larger than `packet`, if any is, so that a forged source address
  /// gains nothing.
  void turn_away(Peer& peer, osc::ByteView packet) const;

 private:
  Access access_;
  std::map<std::string, RateLimit> guesses_;
};

}  // namespace weft
