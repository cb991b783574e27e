#include "net/udp_receiver.h"

#include <cstring>
#include <deque>
#include <utility>

#include "base/assert.h"

namespace weft {
namespace {

using platform::DatagramReader;

constexpr int kUdpReceiveBufferBytes = 4 << 20;
/// More packets than a socket with that buffer can hold.
constexpr size_t kMaxPacketsInSocket = 20000;
constexpr size_t kMaxPacketsCopiedInATurn = 256;

/// A backlog has room for all that such a socket can hold; Linux doubles the size that it is asked for.
constexpr size_t kMaxBacklogBytes = size_t{2} * kUdpReceiveBufferBytes;
constexpr size_t kBacklogOverheadBytes = 256;  // for each packet

UdpReceiver::Route route_of(const DatagramReader::Datagram& datagram) {
  UdpReceiver::Endpoint sender;
  WEFT_ASSERT(datagram.sender_bytes <= sender.capacity());
  std::memcpy(sender.data(), &datagram.sender, datagram.sender_bytes);
  return {sender, datagram.local};
}

}  // namespace

std::optional<asio::ip::address> address_of(const platform::LocalAddress& local) {
  const auto& bytes = local.bytes;
  if (local.family == AF_INET) return asio::ip::address_v4({bytes[0], bytes[1], bytes[2], bytes[3]});
  if (local.family == AF_INET6) return asio::ip::address_v6(bytes, local.interface);
  return std::nullopt;
}

/// The waiting packets of one heavy sender, or of all the others. Those in the backlog are older than those
/// in the socket.
struct UdpReceiver::Queue {
  struct Packet {
    Route route;
    osc::Bytes bytes;
  };

  Queue(const asio::any_io_executor& executor, Endpoint its_owner)
      : owner(std::move(its_owner)), own_socket(executor) {}

  Endpoint owner;     ///< unset for the shared queue
  Socket own_socket;  ///< connected to `owner`, or closed
  std::deque<Packet> backlog;
  size_t backlog_bytes = 0;
  uint32_t counted_kernel_drops = 0;
  size_t batch_size = 1;  ///< how many packets to read at once
  bool turn_scheduled = false;
  bool owner_left = false;
};

UdpReceiver::UdpReceiver(Socket& socket, const PacketSink& sink, Deliver deliver)
    : shared_socket_(socket),
      sink_(sink),
      deliver_(std::move(deliver)),
      shared_queue_(std::make_shared<Queue>(socket.get_executor(), Endpoint())) {
  platform::enlarge_receive_buffer(socket.native_handle(), kUdpReceiveBufferBytes);
  const asio::ip::address bound = socket.local_endpoint().address();
  if (bound.is_unspecified()) platform::report_local_addresses(socket.native_handle(), bound.is_v6());
  await_packets(shared_queue_);
}

void UdpReceiver::sender_left(const Endpoint& sender) {
  std::erase_if(heavy_senders_, [&](const Route& route) { return route.sender == sender; });
  const auto found = own_queues_.find(sender);
  if (found == own_queues_.end()) return;
  found->second->owner_left = true;
  schedule_turn(found->second);
}

UdpReceiver::Socket& UdpReceiver::socket_of(Queue& queue) {
  return &queue == shared_queue_.get() ? shared_socket_ : queue.own_socket;
}

void UdpReceiver::await_packets(const QueuePtr& queue) {
  socket_of(*queue).async_wait(Socket::wait_read, [this, queue](const ErrorCode& error) {
    if (error == asio::error::operation_aborted) return;
    take_turn(queue);
    if (socket_of(*queue).is_open()) await_packets(queue);
  });
}

void UdpReceiver::schedule_turn(const QueuePtr& queue) {
  if (std::exchange(queue->turn_scheduled, true)) return;
  asio::post(shared_socket_.get_executor(), [this, queue] {
    queue->turn_scheduled = false;
    take_turn(queue);
  });
}

void UdpReceiver::take_turn(const QueuePtr& queue) {
  const double end_seconds = Now::read().seconds + kTurnSeconds;
  count_drops(*queue);
  bool more = true;
  do {
    if (queue->backlog.empty()) {
      more = deliver_from_socket(*queue);
    } else {
      deliver_from_backlog(*queue);
    }
    for (const Route& route : std::exchange(heavy_senders_, {})) open_own_queue(route);
  } while (more && Now::read().seconds < end_seconds);
  if (!queue->backlog.empty()) schedule_turn(queue);
  close_if_unused(*queue);
  sink_.request_tick();
}

void UdpReceiver::count_drops(Queue& queue) {
  Socket& socket = socket_of(queue);
  if (!socket.is_open()) return;
  if (const auto drops = platform::receive_overflows(socket.native_handle())) {
    sink_.controller.count_dropped(*drops - std::exchange(queue.counted_kernel_drops, *drops));
  } else if (&socket != &shared_socket_) {
    // The kernel would drop the excess uncounted, so the backlog takes it, and counts what it has no room
    // for.
    drain_into_backlogs(socket, kMaxPacketsCopiedInATurn);
  }
}

void UdpReceiver::deliver_from_backlog(Queue& queue) {
  const Queue::Packet packet = std::move(queue.backlog.front());
  queue.backlog.pop_front();
  queue.backlog_bytes -= packet.bytes.size() + kBacklogOverheadBytes;
  WEFT_ASSERT(queue.backlog.empty() == (queue.backlog_bytes == 0));
  Now now = Now::read();
  deliver(queue, packet.route, packet.bytes, now);
}

bool UdpReceiver::deliver_from_socket(Queue& queue) {
  WEFT_ASSERT(queue.backlog.empty());
  Socket& socket = socket_of(queue);
  if (!socket.is_open()) return false;
  const auto batch = reader_.read(socket.native_handle(), queue.batch_size);
  Now now = Now::read();
  const double start_seconds = now.seconds;
  for (const DatagramReader::Datagram& datagram : batch) {
    const Route route = route_of(datagram);
    if (&queue == shared_queue_.get() && own_queues_.contains(route.sender)) {
      add_to_backlog(route, datagram.payload);
    } else {
      deliver(queue, route, datagram.payload, now);
    }
  }
  const bool batch_was_full = batch.size() == queue.batch_size;
  // Packets that are slow to handle are read one at a time, so that a turn stays short.
  const bool slow = now.seconds - start_seconds > kTurnSeconds;
  queue.batch_size = slow ? 1 : std::min(2 * queue.batch_size, DatagramReader::kMaxBatch);
  return batch_was_full;
}

void UdpReceiver::deliver(Queue& queue, const Route& route, osc::ByteView packet, Now& now) {
  if (queue.owner_left && route.sender == queue.owner) queue.owner_left = false;
  const bool heavy = deliver_(route, packet, now);
  if (heavy && &queue == shared_queue_.get()) heavy_senders_.push_back(route);
}

void UdpReceiver::open_own_queue(const Route& route) {
  QueuePtr& queue = own_queues_[route.sender];
  if (queue) return;
  queue = std::make_shared<Queue>(shared_socket_.get_executor(), route.sender);
  // Sort the shared backlog again, so that this sender's packets move over.
  shared_queue_->backlog_bytes = 0;
  for (const Queue::Packet& packet : std::exchange(shared_queue_->backlog, {}))
    add_to_backlog(packet.route, packet.bytes);
  open_own_socket(queue, route.local);
}

// A socket must be bound before it can be connected, and in between it receives the packets of every sender
// in the shared queue. Those are newer than what the shared socket holds at that moment, and older than what
// it receives afterwards. Draining both sockets at just these points keeps each sender's packets in order.
void UdpReceiver::open_own_socket(const QueuePtr& queue, const platform::LocalAddress& asked) {
  Socket& socket = queue->own_socket;
  ErrorCode error;
  // The port can be shared only for this moment, so that no other program can join it.
  platform::allow_port_sharing(shared_socket_.native_handle(), true);
  try {
    Endpoint local = shared_socket_.local_endpoint();
    open_for(socket, local);
    // Left to itself, `connect` would choose among our addresses, and maybe not the one that is being
    // flooded.
    if (const std::optional<asio::ip::address> address = address_of(asked)) {
      local.address(*address);
      platform::report_local_addresses(socket.native_handle(), address->is_v6());
    }
    platform::allow_port_sharing(socket.native_handle(), true);
    socket.bind(local);
    platform::allow_port_sharing(socket.native_handle(), false);
    socket.non_blocking(true);
  } catch (const boost::system::system_error&) {
    socket.close(error);  // most likely out of descriptors; the queue works without a socket too
  }
  platform::allow_port_sharing(shared_socket_.native_handle(), false);
  if (!socket.is_open()) return;
  platform::enlarge_receive_buffer(socket.native_handle(), kUdpReceiveBufferBytes);

  drain_into_backlogs(shared_socket_, kMaxPacketsInSocket);
  socket.connect(queue->owner, error);
  drain_into_backlogs(socket, kMaxPacketsInSocket);
  if (error) {
    socket.close(error);
  } else {
    await_packets(queue);
  }
}

void UdpReceiver::close_if_unused(Queue& queue) {
  ErrorCode ignored;
  if (!queue.owner_left || !queue.backlog.empty() || queue.own_socket.available(ignored) > 0) return;
  queue.own_socket.close(ignored);
  queue.owner_left = false;  // a turn that is still scheduled must not remove a newer queue of this sender
  own_queues_.erase(queue.owner);
}

void UdpReceiver::drain_into_backlogs(Socket& socket, size_t max_count) {
  for (size_t count = 0; count < max_count; count += DatagramReader::kMaxBatch) {
    const auto batch = reader_.read(socket.native_handle(), DatagramReader::kMaxBatch);
    for (const DatagramReader::Datagram& datagram : batch)
      add_to_backlog(route_of(datagram), datagram.payload);
    if (batch.size() < DatagramReader::kMaxBatch) return;
  }
}

void UdpReceiver::add_to_backlog(const Route& route, osc::ByteView packet) {
  const auto own = own_queues_.find(route.sender);
  const QueuePtr& queue = own != own_queues_.end() ? own->second : shared_queue_;
  const size_t cost_bytes = packet.size() + kBacklogOverheadBytes;
  if (queue->backlog_bytes + cost_bytes > kMaxBacklogBytes) return sink_.controller.count_dropped(1);
  queue->backlog.push_back({route, {packet.begin(), packet.end()}});
  queue->backlog_bytes += cost_bytes;
  schedule_turn(queue);
}

}  // namespace weft
