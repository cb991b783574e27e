#pragma once

#include <cstdint>
#include <string>

#include "protocol/bytes.h"

namespace weft {

/// The far end of a client, whatever carries its packets. Used on the control thread only.
class Peer {
 public:
  enum class Kind {
    kDatagram,    ///< holds a lease, and is sent nothing above a datagram's size
    kConnection,  ///< stays until it is closed
    kLocal,       ///< a scene or a score: trusted, and exempt from per-client limits
  };

  virtual ~Peer() = default;

  [[nodiscard]] virtual Kind kind() const = 0;
  /// "127.0.0.1:57120"
  [[nodiscard]] virtual std::string address() const = 0;

  /// "127.0.0.1", also for IPv4 that came through an IPv6 socket.
  [[nodiscard]] virtual std::string host() const { return "this machine"; }

  /// Never blocks, and never calls back. False if the packet was dropped.
  virtual bool send(osc::ByteView packet) = 0;
  /// Whether so much is waiting to be sent that stream frames should be skipped.
  [[nodiscard]] virtual bool congested() const { return false; }
  /// For OSCQuery's notices: a branch has come or gone. Like `send`, it never calls back.
  virtual void notify_path_change(const std::string& /*path*/, bool /*added*/) {}

  /// 0 is the port that its packets come from.
  virtual void set_reply_port(uint16_t /*port*/) {}
};

/// The server itself, as the sender of its own work.
class InternalPeer : public Peer {
 public:
  [[nodiscard]] Kind kind() const override { return Kind::kLocal; }
  [[nodiscard]] std::string address() const override { return "the server"; }
  bool send(osc::ByteView /*packet*/) override { return true; }
};

}  // namespace weft
