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
  /// `sink` must live for as long as the event loop runs.
  void listen(const PacketSink& sink);
  [[nodiscard]] uint16_t port() const { return port_; }

  /// Returns the same Peer for an endpoint for as long as anyone holds that Peer.
  std::shared_ptr<Peer> peer_at(const Endpoint& endpoint);

 private:
  class UdpPeer;

  std::shared_ptr<UdpPeer> find_or_add_peer(const Endpoint& endpoint);
  void forget_peer(const Endpoint& endpoint);
  /// See UdpReceiver::Deliver.
  bool deliver(Controller& controller, const Endpoint& sender, osc::ByteView packet, Now& now);
  void flush_later(std::shared_ptr<UdpPeer> peer);

  asio::ip::udp::socket socket_;
  uint16_t port_ = 0;
  std::set<asio::ip::address> own_addresses_;
  std::map<Endpoint, std::weak_ptr<UdpPeer>> peers_;
  std::optional<UdpReceiver> receiver_;
  std::vector<std::shared_ptr<UdpPeer>> peers_to_flush_;  ///< those with datagrams waiting to be sent
  asio::steady_timer flush_timer_;
};

}  // namespace weft
