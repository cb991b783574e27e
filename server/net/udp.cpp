#include "net/udp.h"

#include <ifaddrs.h>
#include <sys/socket.h>

#include <array>
#include <cstring>
#include <deque>
#include <utility>

#include "control/rate_limit.h"

namespace weft {
namespace {

constexpr int kSocketBufferBytes = 4 << 20;
/// After this many packets the timers and the other sockets get their turn.
constexpr int kPacketsPerTurn = 256;

// A receiver's buffer holds about 200 kB by default, counting an overhead for each datagram. A large
// frame or a long list, sent in one burst, would overflow it, so each peer's datagrams are paced.
constexpr double kDatagramOverheadBytes = 768;
constexpr double kBurstBytes = 128e3;
constexpr double kPacedBytesPerSecond = 64e6;
constexpr size_t kCongestedDatagrams = 64;
constexpr size_t kMostQueuedDatagrams = 32768;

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
  }

  [[nodiscard]] Kind kind() const override { return Kind::kDatagram; }
  [[nodiscard]] std::string address() const override { return endpoint_text(source_); }
  [[nodiscard]] bool congested() const override { return outbox_.size() > kCongestedDatagrams; }
  void set_reply_port(uint16_t port) override { reply_to_.port(port == 0 ? source_.port() : port); }

  bool send(osc::ByteView packet) override {
    const auto port = port_.lock();
    if (!port || outbox_.size() == kMostQueuedDatagrams) return false;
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

 private:
  /// False if it should be tried again. Other failures, such as a network that is down, are UDP's nature.
  bool try_send(UdpPort& port, osc::ByteView packet) {
    if (!pace_.take(Now::read().seconds, static_cast<double>(packet.size()) + kDatagramOverheadBytes))
      return false;
    ErrorCode error;
    port.socket_.send_to(asio::buffer(packet.data(), packet.size()), reply_to_, 0, error);
    return error != asio::error::would_block;
  }

  std::weak_ptr<UdpPort> port_;
  Endpoint source_;
  Endpoint reply_to_;
  RateLimit pace_{kBurstBytes, kPacedBytesPerSecond};
  std::deque<osc::Bytes> outbox_;
};

UdpPort::UdpPort(asio::io_context& io, const Endpoint& endpoint) : socket_(io), flush_timer_(io) {
  open_bound(socket_, endpoint, false);
  socket_.non_blocking(true);
  socket_.set_option(asio::socket_base::send_buffer_size(kSocketBufferBytes));
  port_ = socket_.local_endpoint().port();
}

void UdpPort::listen(const Intake& intake) {
  intake_ = &intake;
  own_addresses_ = addresses_of_this_host();
  buffer_.resize(osc::kMaxPacketBytes);
  socket_.set_option(asio::socket_base::receive_buffer_size(kSocketBufferBytes));
  const int on = 1;
  setsockopt(socket_.native_handle(), SOL_SOCKET, SO_RXQ_OVFL, &on, sizeof on);
  await_packets();
}

std::shared_ptr<Peer> UdpPort::peer_at(const Endpoint& endpoint) {
  std::weak_ptr<Remote>& known = remotes_[endpoint];
  std::shared_ptr<Remote> remote = known.lock();
  if (!remote) known = remote = std::make_shared<Remote>(weak_from_this(), endpoint);
  return remote;
}

void UdpPort::await_packets() {
  socket_.async_wait(asio::socket_base::wait_read, [self = shared_from_this()](const ErrorCode& error) {
    if (error == asio::error::operation_aborted) return;
    int count = 0;
    while (count < kPacketsPerTurn && self->receive_one()) ++count;
    self->intake_->wake();
    self->await_packets();
  });
}

// Asio cannot read the kernel's count of packets lost to a full buffer, so this uses recvmsg.
bool UdpPort::receive_one() {
  Endpoint from;
  iovec data{buffer_.data(), buffer_.size()};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(uint32_t))> extra{};
  msghdr header{
      from.data(), static_cast<socklen_t>(from.capacity()), &data, 1, extra.data(), extra.size(), 0};
  const ssize_t size = recvmsg(socket_.native_handle(), &header, MSG_DONTWAIT);
  if (size < 0) return false;
  if (const cmsghdr* item = CMSG_FIRSTHDR(&header); item != nullptr && item->cmsg_type == SO_RXQ_OVFL) {
    uint32_t overflows = 0;
    std::memcpy(&overflows, CMSG_DATA(item), sizeof overflows);
    intake_->controller.count_dropped(overflows - std::exchange(overflows_, overflows));
  }
  // A client that names the server's port for its replies would have the server talk to itself for ever.
  if (from.port() == port_ && own_addresses_.contains(from.address())) return true;
  intake_->controller.receive(peer_at(from), std::span(buffer_).first(static_cast<size_t>(size)),
                              Now::read());
  return true;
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
