#pragma once

#include "net/host_lookup.h"
#include "net/tcp.h"
#include "net/udp.h"

namespace weft {

/// The sockets that the server listens on: UDP and TCP for OSC, and TCP for HTTP. An address that the machine
/// does not have yet, or a name that cannot be found yet, is waited for.
class Listener {
 public:
  /// As the constructor of Network.
  Listener(asio::io_context& io, std::optional<std::string> host, uint16_t port, bool allow_remote);

  /// As Network::add_http.
  void add_http(std::optional<int> port);
  /// While it waits, call this several times a second. Returns true once, when it has bound its sockets.
  bool retry(double now_seconds);

  [[nodiscard]] bool waiting() const { return udp.empty(); }
  [[nodiscard]] uint16_t port() const { return port_; }
  [[nodiscard]] uint16_t http_port() const { return http_port_; }

  std::vector<std::shared_ptr<UdpPort>> udp;
  std::vector<std::shared_ptr<TcpPort>> tcp, http;
  std::vector<std::string> hosts;  ///< while it waits, the one that it waits for

 private:
  /// Each returns the first error, and then leaves no socket bound.
  ErrorCode bind_osc(const std::vector<asio::ip::address>& addresses, uint16_t port);
  ErrorCode bind_any_osc(const std::vector<asio::ip::address>& addresses);
  ErrorCode bind_http(uint16_t port);
  ErrorCode bind_any_http();
  void start_waiting(const std::string& reason);
  /// A port that is free at present, for when one has to be named before it can be bound.
  uint16_t free_port();

  asio::io_context& io_;
  std::optional<std::string> host_;
  uint16_t port_;
  uint16_t http_port_ = 0;
  bool http_port_may_change_ = false;
  std::optional<HostLookup> lookup_;
  double retry_due_seconds_ = 0;
  std::string last_failure_;
};

}  // namespace weft
