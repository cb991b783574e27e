#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "net/asio.h"
#include "platform/udp_socket.h"
#include "protocol/bytes.h"

namespace weft {

/// Nothing if it is unknown.
std::optional<asio::ip::address> address_of(const platform::LocalAddress& local);

/// Reads a UDP port so that a sender that floods it loses only its own packets.
///
/// All senders begin in one shared queue. A heavy sender is moved to a queue of its own, and the queues take
/// turns. Such a queue is a second socket on the port, connected to that sender, so
/// that the kernel drops the excess at no cost to the server. If none can be opened, its packets are copied
/// out of the shared socket. Either way, each sender's packets are delivered in the order in which they
/// arrived.
class UdpReceiver {
 public:
  using Socket = asio::ip::udp::socket;
  using Endpoint = asio::ip::udp::endpoint;
  /// The two ends of a packet.
  struct Route {
    Endpoint sender;
    platform::LocalAddress local;  ///< unknown unless the socket listens on every address
  };
  /// Handles one packet, and advances `now` to when it finished. Returns whether the sender is heavy.
  using Deliver = std::function<bool(const Route& route, osc::ByteView packet, Now& now)>;

  /// Starts to read `socket`, which is bound and non-blocking. The receiver, `socket` and `sink` must live
  /// for as long as the event loop runs.
  UdpReceiver(Socket& socket, const PacketSink& sink, Deliver deliver);
  UdpReceiver(const UdpReceiver&) = delete;
  UdpReceiver& operator=(const UdpReceiver&) = delete;

  /// Closes the sender's own queue, if it has one, once the packets in it have been delivered.
  void sender_left(const Endpoint& sender);

 private:
  struct Queue;
  using QueuePtr = std::shared_ptr<Queue>;

  Socket& socket_of(Queue& queue);
  void await_packets(const QueuePtr& queue);
  void schedule_turn(const QueuePtr& queue);
  /// Delivers the queue's packets for about kTurnSeconds.
  void take_turn(const QueuePtr& queue);
  void count_drops(Queue& queue);
  void deliver_from_backlog(Queue& queue);
  /// Returns whether more packets may be waiting in the socket.
  bool deliver_from_socket(Queue& queue);
  void deliver(Queue& queue, const Route& route, osc::ByteView packet, Now& now);

  void open_own_queue(const Route& route);
  void open_own_socket(const QueuePtr& queue, const platform::LocalAddress& asked);
  void close_if_unused(Queue& queue);
  /// Moves the packets that wait in `socket` to the backlogs of their senders' queues.
  void drain_into_backlogs(Socket& socket, size_t max_count);
  void add_to_backlog(const Route& route, osc::ByteView packet);

  Socket& shared_socket_;
  const PacketSink& sink_;
  Deliver deliver_;
  platform::DatagramReader reader_;
  QueuePtr shared_queue_;
  std::map<Endpoint, QueuePtr> own_queues_;
  /// Found to be heavy during the current batch. They get their queues after it, when `reader_` is free.
  std::vector<Route> heavy_senders_;
};

}  // namespace weft
