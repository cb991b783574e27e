#include "net/udp.h"

#include <ifaddrs.h>
#include <linux/sock_diag.h>
#include <sys/socket.h>

#include <array>
#include <cstring>
#include <deque>
#include <optional>
#include <utility>

#include "control/common/rate_limit.h"

namespace weft {
namespace {

constexpr int kSocketBufferBytes = 4 << 20;
/// A sender that has used this much of the control thread, beyond its steady share, gets a lane.
constexpr double kHeavySeconds = 0.001;
constexpr double kSteadyShare = 0.05;
/// More than the shared queue can hold.
constexpr size_t kMaxSharedPackets = 20000;

// A receiver's buffer holds about 200 kB by default, counting an overhead for each datagram. A large
// frame or a long list, sent in one burst, would overflow it, so each peer's datagrams are paced.
constexpr double kDatagramOverheadBytes = 768;
constexpr double kBurstBytes = 128e3;
constexpr double kPacedBytesPerSecond = 64e6;
constexpr size_t kCongestedDatagrams = 64;
constexpr size_t kMaxQueuedDatagrams = 32768;

void deepen_queue(asio::ip::udp::socket& socket) {
  socket.set_option(asio::socket_base::receive_buffer_size(kSocketBufferBytes));
}

/// The kernel's count of the packets that found the socket's queue full.
std::optional<uint32_t> overflows_of(asio::ip::udp::socket& socket) {
  std::array<uint32_t, SK_MEMINFO_VARS> figures{};
  socklen_t size = sizeof figures;
  if (getsockopt(socket.native_handle(), SOL_SOCKET, SO_MEMINFO, figures.data(), &size) != 0)
    return std::nullopt;
  return figures[SK_MEMINFO_DROPS];
}

std::set<asio::ip::address> addresses_of_this_host() {
  std::set<asio::ip::address> addresses;
  ifaddrs* list = nullptr;
  if (getifaddrs(&list) != 0) return addresses;
  for (const ifaddrs* item = list; item != nullptr; item = item->ifa_next) {
    const int family = item->ifa_addr != nullptr ? item->ifa_addr->sa_family : AF_UNSPEC;
    if (family != AF_INET && family != AF_INET6) continue;
    UdpPort::Endpoint endpoint;
    std::memcpy(endpoint.data(), item->ifa_addr,
                family == AF_INET ? sizeof(sockaddr_in) : sizeof(sockaddr_in6));
    addresses.insert(endpoint.address());
    if (family == AF_INET)
      addresses.insert(asio::ip::make_address_v6(asio::ip::v4_mapped, endpoint.address().to_v4()));
  }
  freeifaddrs(list);
  return addresses;
}

}  // namespace

class UdpPort::Remote : public Peer, public std::enable_shared_from_this<Remote> {
 public:
  Remote(std::weak_ptr<UdpPort> port, const Endpoint& source)
      : port_(std::move(port)), source_(source), reply_to_(source) {}
  ~Remote() override {
    if (const auto port = port_.lock()) port->remotes_.erase(source_);
    ErrorCode ignored;
    if (lane) lane->socket.close(ignored);
  }

  [[nodiscard]] Kind kind() const override { return Kind::kDatagram; }
  [[nodiscard]] std::string address() const override { return endpoint_text(source_); }
  [[nodiscard]] std::string host() const override { return host_text(source_.address()); }
  [[nodiscard]] const Endpoint& source() const { return source_; }
  [[nodiscard]] bool congested() const override { return outbox_.size() > kCongestedDatagrams; }
  void set_reply_port(uint16_t port) override { reply_to_.port(port == 0 ? source_.port() : port); }

  bool send(osc::ByteView packet) override {
    const auto port = port_.lock();
    if (!port || outbox_.size() == kMaxQueuedDatagrams) return false;
    if (outbox_.empty()) {
      if (try_send(*port, packet)) return true;
      port->flush_later(shared_from_this());
    }
    outbox_.emplace_back(packet.begin(), packet.end());
    return true;
  }

  /// Returns whether the outbox is now empty.
  bool flush(UdpPort& port) {
    while (!outbox_.empty() && try_send(port, outbox_.front())) outbox_.pop_front();
    return outbox_.empty();
  }

  RateLimit allowance{kHeavySeconds, kSteadyShare};  ///< in seconds
  std::shared_ptr<Lane> lane;

 private:
  /// False if it should be tried again. Other failures, such as a network that is down, are UDP's nature.
  bool try_send(UdpPort& port, osc::ByteView packet) {
    if (!pace_.take(Now::read().seconds, static_cast<double>(packet.size()) + kDatagramOverheadBytes))
      return false;
    ErrorCode error;
    port.shared_->socket.send_to(asio::buffer(packet.data(), packet.size()), reply_to_, 0, error);
    return error != asio::error::would_block;
  }

  std::weak_ptr<UdpPort> port_;
  Endpoint source_;
  Endpoint reply_to_;
  RateLimit pace_{kBurstBytes, kPacedBytesPerSecond};
  std::deque<osc::Bytes> outbox_;
};

UdpPort::UdpPort(asio::io_context& io, const Endpoint& endpoint)
    : shared_(std::make_shared<Lane>(io.get_executor())), flush_timer_(io) {
  open_bound(shared_->socket, endpoint, false);
  shared_->socket.non_blocking(true);
  shared_->socket.set_option(asio::socket_base::send_buffer_size(kSocketBufferBytes));
  port_ = shared_->socket.local_endpoint().port();
}

void UdpPort::listen(const Intake& intake) {
  intake_ = &intake;
  own_addresses_ = addresses_of_this_host();
  datagrams_ = std::make_unique_for_overwrite<Datagrams>();
  deepen_queue(shared_->socket);
  await_packets(shared_);
}

std::shared_ptr<Peer> UdpPort::peer_at(const Endpoint& endpoint) { return remote_at(endpoint); }

std::shared_ptr<UdpPort::Remote> UdpPort::remote_at(const Endpoint& endpoint) {
  std::weak_ptr<Remote>& known = remotes_[endpoint];
  std::shared_ptr<Remote> remote = known.lock();
  if (!remote) known = remote = std::make_shared<Remote>(weak_from_this(), endpoint);
  return remote;
}

void UdpPort::await_packets(const std::shared_ptr<Lane>& lane) {
  lane->socket.async_wait(asio::socket_base::wait_read,
                          [self = shared_from_this(), lane](const ErrorCode& error) {
                            if (error == asio::error::operation_aborted || !lane->socket.is_open()) return;
                            self->take_turn(*lane);
                            self->intake_->wake();
                            self->await_packets(lane);
                          });
}

void UdpPort::take_turn(Lane& lane) {
  const bool shared = &lane == shared_.get();
  const double end_seconds = Now::read().seconds + kTurnSeconds;
  if (const auto overflows = overflows_of(lane.socket))
    intake_->controller.count_dropped(*overflows - std::exchange(lane.overflows, *overflows));
  bool more = true;
  while (more && Now::read().seconds < end_seconds) more = receive_some(lane);
  if (!shared || new_lanes_.empty()) return;
  ErrorCode ignored;
  if (more && lane.socket.available(ignored) > 0 && packets_since_new_lane_ < kMaxSharedPackets) return;
  for (const std::shared_ptr<Lane>& opened : std::exchange(new_lanes_, {})) await_packets(opened);
}

void UdpPort::give_lane(Remote& remote) {
  remote.lane = std::make_shared<Lane>(shared_->socket.get_executor());
  ErrorCode ignored;
  try {
    // The port is shared only for this moment, so that no other program can join it.
    shared_->socket.set_option(asio::socket_base::reuse_address(true));
    open_bound(remote.lane->socket, shared_->socket.local_endpoint(), true);
    remote.lane->socket.connect(remote.source());
    deepen_queue(remote.lane->socket);
    if (new_lanes_.empty()) packets_since_new_lane_ = 0;
    new_lanes_.push_back(remote.lane);
  } catch (const boost::system::system_error&) {
    remote.lane->socket.close(ignored);  // it stays in the shared queue
  }
  shared_->socket.set_option(asio::socket_base::reuse_address(false), ignored);
}

// Asio cannot take many packets in one call.
bool UdpPort::receive_some(Lane& lane) {
  struct Envelope {
    Endpoint from;
    iovec data;
  };
  std::array<Envelope, Datagrams::kMax> envelopes{};
  std::array<mmsghdr, Datagrams::kMax> headers{};
  for (size_t i = 0; i < headers.size(); ++i) {
    Envelope& own = envelopes[i];
    own.data = {datagrams_->bytes[i].data(), osc::kMaxPacketBytes};
    headers[i].msg_hdr = {own.from.data(), static_cast<socklen_t>(own.from.capacity()), &own.data, 1};
  }
  const int count = recvmmsg(lane.socket.native_handle(), headers.data(), lane.batch, MSG_DONTWAIT, nullptr);
  Now now = Now::read();
  const double start_seconds = now.seconds;
  for (int i = 0; i < count; ++i) {
    packets_since_new_lane_ += static_cast<size_t>(&lane == shared_.get());
    deliver(envelopes[i].from, std::span(datagrams_->bytes[i]).first(headers[i].msg_len), now);
  }
  const bool more = count == static_cast<int>(lane.batch);
  // Packets that are slow to handle come one at a time, so that a turn stays short.
  lane.batch =
      now.seconds - start_seconds > kTurnSeconds ? 1 : std::min<unsigned>(2 * lane.batch, Datagrams::kMax);
  return more;
}

void UdpPort::deliver(const Endpoint& from, osc::ByteView packet, Now& now) {
  // A client that names the server's port for its replies would have the server talk to itself for ever.
  if (from.port() == port_ && own_addresses_.contains(from.address())) return;
  const std::shared_ptr<Remote> sender = remote_at(from);
  intake_->controller.receive(sender, packet, now);
  const double before = std::exchange(now, Now::read()).seconds;
  // Only a client is held by others. A stranger costs too little to matter.
  if (sender.use_count() > 1 && !sender->lane && !sender->allowance.take(now.seconds, now.seconds - before))
    give_lane(*sender);
}

void UdpPort::flush_later(std::shared_ptr<Remote> remote) {
  backed_up_.push_back(std::move(remote));
  if (backed_up_.size() > 1) return;
  flush_timer_.expires_after(std::chrono::milliseconds(1));
  flush_timer_.async_wait([self = shared_from_this()](const ErrorCode& error) {
    if (error) return;
    for (std::shared_ptr<Remote>& waiting : std::exchange(self->backed_up_, {})) {
      if (!waiting->flush(*self)) self->flush_later(std::move(waiting));
    }
  });
}

}  // namespace weft
