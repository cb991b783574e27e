#pragma once

#include <map>
#include <memory>
#include <set>
#include <vector>

#include "net/asio.h"
#include "protocol/packet.h"

namespace weft {

/// A UDP socket, and a Peer for each address that it talks to.
///
/// All senders share the socket's queue in the kernel, so one that floods would have the others' packets
/// dropped. Such a sender is given a lane: a socket on the same port that is connected to it, and so has a
/// queue of its own. The sockets are then read in turns.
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
  struct Lane {
    explicit Lane(const asio::any_io_executor& executor) : socket(executor) {}
    asio::ip::udp::socket socket;
    uint32_t overflows = 0;
    unsigned batch = 1;  ///< how many packets to ask for
  };

  /// What one system call can bring. Only the pages that packets touch take memory.
  struct Datagrams {
    static constexpr size_t kMax = 32;
    std::array<std::array<uint8_t, osc::kMaxPacketBytes>, kMax> bytes;
  };

  std::shared_ptr<Remote> remote_at(const Endpoint& endpoint);
  void await_packets(const std::shared_ptr<Lane>& lane);
  void take_turn(Lane& lane);
  /// Returns whether more may be waiting.
  bool receive_some(Lane& lane);
  void deliver(const Endpoint& from, osc::ByteView packet, Now& now);
  void give_lane(Remote& remote);
  void flush_later(std::shared_ptr<Remote> remote);

  std::shared_ptr<Lane> shared_;
  uint16_t port_ = 0;
  const Intake* intake_ = nullptr;
  std::set<asio::ip::address> own_addresses_;
  std::unique_ptr<Datagrams> datagrams_;
  std::map<Endpoint, std::weak_ptr<Remote>> remotes_;
  /// Each is read once what its sender had in the shared queue is out of the way.
  std::vector<std::shared_ptr<Lane>> new_lanes_;
  size_t packets_since_new_lane_ = 0;
  std::vector<std::shared_ptr<Remote>> backed_up_;
  asio::steady_timer flush_timer_;
};

}  // namespace weft
