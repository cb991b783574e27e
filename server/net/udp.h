#pragma once

#include <map>
#include <set>
#include <vector>

#include "net/asio.h"

namespace weft {

/// A UDP socket, and a Peer for each address that it talks to.
class UdpPort : public std::enable_shared_from_this<UdpPort> {
 public:
  using Endpoint = asio::ip::udp::endpoint;

  /// Throws boost::system::system_error.
  UdpPort(asio::io_context& io, const Endpoint& endpoint);

  /// Starts to deliver what arrives. Without it the port only sends.
  void listen(const Intake& intake);
  [[nodiscard]] uint16_t port() const { return port_; }

  /// The same Peer for as long as anyone holds it.
  std::shared_ptr<Peer> peer_at(const Endpoint& endpoint);

 private:
  class Remote;

  void await_packets();
  /// False when there is none.
  bool receive_one();
  void flush_later(std::shared_ptr<Remote> remote);

  asio::ip::udp::socket socket_;
  uint16_t port_ = 0;
  const Intake* intake_ = nullptr;
  std::set<asio::ip::address> own_addresses_;
  osc::Bytes buffer_;
  uint32_t overflows_ = 0;
  std::map<Endpoint, std::weak_ptr<Remote>> remotes_;
  std::vector<std::shared_ptr<Remote>> backed_up_;
  asio::steady_timer flush_timer_;
};

}  // namespace weft
