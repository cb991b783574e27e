#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "net/asio.h"
#include "net/udp_receiver.h"

namespace weft {

/// A bound UDP socket, with a Peer for each address that it talks to.
class UdpPort : public std::enable_shared_from_this<UdpPort> {
 public:
  using Endpoint = asio::ip::udp::endpoint;

  /// Throws boost::system::system_error.
  UdpPort(asio::io_context& io, const Endpoint& endpoint);

  /// Starts to deliver incoming packets to `sink`; until then the port only sends. From here on, the port and
  /// `sink` must live for as long as the event loop runs. What this machine sends from a port for which
  /// `is_own_port` holds is the server's own, and is ignored.
  void listen(const PacketSink& sink, std::function<bool(uint16_t)> is_own_port);
  void allow_broadcast();
  [[nodiscard]] uint16_t port() const { return port_; }

  /// Returns the same Peer for an endpoint for as long as anyone holds that Peer.
  std::shared_ptr<Peer> peer_at(const Endpoint& endpoint);

  /// The newest error that cost a datagram since the last call, if any did.
  ErrorCode take_send_error() { return std::exchange(send_error_, {}); }
  /// How many datagrams were lost since the last call, after `Peer::send` had queued them.
  size_t take_late_failures() { return std::exchange(late_failures_, 0); }

 private:
  class UdpPeer;

  std::shared_ptr<UdpPeer> find_or_add_peer(const Endpoint& endpoint);
  void forget_peer(const Endpoint& endpoint);
  /// See UdpReceiver::Deliver.
  bool deliver(Controller& controller, const UdpReceiver::Route& route, osc::ByteView packet, Now& now);
  void flush_later(std::shared_ptr<UdpPeer> peer);

  asio::ip::udp::socket socket_;
  uint16_t port_ = 0;
  std::set<asio::ip::address> own_addresses_;
  std::function<bool(uint16_t)> is_own_port_;
  ErrorCode send_error_;
  size_t late_failures_ = 0;
  std::map<Endpoint, std::weak_ptr<UdpPeer>> peers_;
  std::optional<UdpReceiver> receiver_;
  std::vector<std::shared_ptr<UdpPeer>> peers_to_flush_;  ///< those with datagrams waiting to be sent
  asio::steady_timer flush_timer_;
};

}  // namespace weft
