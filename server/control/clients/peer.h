#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "protocol/bytes.h"

namespace weft {

/// The transport to one client: a UDP address, a TCP or WebSocket connection, or a caller in this process.
/// Used on the control thread only. No method may call back into the controller.
class Peer {
 public:
  enum class Kind {
    kDatagram,    ///< is dropped when its lease runs out, and is sent nothing larger than a datagram
    kConnection,  ///< stays until it is closed
    kLocal,       ///< a scene or a score: trusted, and exempt from per-client limits
  };

  virtual ~Peer() = default;

  [[nodiscard]] virtual Kind kind() const = 0;
  /// "127.0.0.1:57120"
  [[nodiscard]] virtual std::string address() const = 0;
  /// "127.0.0.1", also for IPv4 that came through an IPv6 socket.
  [[nodiscard]] virtual std::string host() const { return "this machine"; }

  /// Never blocks. False if the packet was dropped.
  virtual bool send(osc::ByteView packet) = 0;
  /// Whether so much is waiting to be sent that stream frames should be skipped.
  [[nodiscard]] virtual bool congested() const { return false; }
  /// These addresses were added, each branch before what it holds; or these branches were removed. OSCQuery's
  /// WebSocket clients are told.
  virtual void notify_path_change(const std::vector<std::string>& /*paths*/, bool /*added*/) {}

  /// Sends replies to this port from now on. 0 means the port that the peer's packets come from.
  virtual void set_reply_port(uint16_t /*port*/) {}
};

/// The sender of the server's own messages, such as an LFO's. Replies to it are discarded.
class InternalPeer : public Peer {
 public:
  [[nodiscard]] Kind kind() const override { return Kind::kLocal; }
  [[nodiscard]] std::string address() const override { return "the server"; }
  bool send(osc::ByteView /*packet*/) override { return true; }
};

}  // namespace weft
