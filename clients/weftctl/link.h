#pragma once

#include <optional>
#include <string>

#include "clients/weftctl/endpoint.h"
#include "protocol/message.h"

namespace weft::ctl {

/// A UDP conversation with one server. liblo encodes and decodes; the socket is our own, because Debian's
/// liblo has no IPv6, and listens on every interface.
class Link {
 public:
  /// Throws a Failure if the server cannot be reached, as `send` and `receive` do.
  Link(const std::string& host, int port, double timeout_seconds);
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  /// Says goodbye, so that the server need not hold a lease.
  ~Link();

  /// Does not say goodbye, so that its claims last a lease.
  void stay() { stays_ = true; }

  /// A whole number goes as `i`, any other as `f`.
  void send(const osc::Message& message);

  /// The next message, or nothing if a quarter of a second passes or a signal comes. Meanwhile it pings
  /// the server, which keeps the lease and tells slow work from a server that has gone.
  std::optional<osc::Message> receive();

 private:
  Endpoint server_;
  double timeout_seconds_;
  int socket_ = -1;
  bool stays_ = false;
  double heard_seconds_;
  double pinged_seconds_;
};

}  // namespace weft::ctl
