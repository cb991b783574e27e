#include "net/udp.h"

#include <ifaddrs.h>
#include <sys/socket.h>

#include <cstring>
#include <deque>
#include <utility>

#include "base/assert.h"
#include "control/common/rate_limit.h"
#include "platform/udp_socket.h"

namespace weft {
namespace {

constexpr int kUdpSendBufferBytes = 4 << 20;

// A client counts as heavy once its packets have taken more than a steady share of the control thread's
// time, by more than a burst.
constexpr double kTimeBudgetShare = 0.05;
constexpr double kTimeBudgetBurstSeconds = 0.001;

// A client's receive buffer holds about 200 kB by default, counting an overhead for each datagram. A large
// frame or a long list would overflow it if sent in one burst, so each peer's datagrams are paced.
constexpr double kDatagramOverheadBytes = 768;
constexpr double kBurstBytes = 128e3;
constexpr double kPacedBytesPerSecond = 64e6;
constexpr size_t kCongestedDatagrams = 64;
constexpr size_t kMaxQueuedDatagrams = 32768;

/// Each IPv4 address is listed in its IPv6-mapped form too.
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

class UdpPort::UdpPeer : public Peer, public std::enable_shared_from_this<UdpPeer> {
 public:
  UdpPeer(std::weak_ptr<UdpPort> port, const Endpoint& source)
      : port_(std::move(port)), source_(source), reply_to_(source) {}
  ~UdpPeer() override {
    if (const auto port = port_.lock()) port->forget_peer(source_);
  }

  [[nodiscard]] Kind kind() const override { return Kind::kDatagram; }
  [[nodiscard]] std::string address() const override { return endpoint_text(source_); }
  [[nodiscard]] std::string host() const override { return host_text(source_.address()); }
  [[nodiscard]] bool congested() const override { return outbox_.size() > kCongestedDatagrams; }
  void set_reply_port(uint16_t port) override { reply_to_.port(port == 0 ? source_.port() : port); }

  bool send(osc::ByteView packet) override {
    const auto port = port_.lock();
    if (!port || outbox_.size() == kMaxQueuedDatagrams) return false;
    if (outbox_.empty()) {
      if (const Outcome outcome = try_send(*port, packet); outcome != Outcome::kNotYet)
        return outcome == Outcome::kSent;
      port->flush_later(shared_from_this());
    }
    outbox_.emplace_back(packet.begin(), packet.end());
    return true;
  }

  /// Sends as much of the outbox as the pace allows. Returns whether it is now empty.
  bool flush(UdpPort& port) {
    for (; !outbox_.empty(); outbox_.pop_front()) {
      const Outcome outcome = try_send(port, outbox_.front());
      if (outcome == Outcome::kNotYet) return false;
      if (outcome == Outcome::kLost) ++port.late_failures_;
    }
    return true;
  }

  /// Replies will come from `local`, where its last packet arrived.
  void set_asked_address(const platform::LocalAddress& local) { asked_ = local; }

  /// Charges the time that one of its packets took. Returns false if that exceeds its budget.
  bool charge_time(double now_seconds, double spent_seconds) {
    return time_budget_seconds_.take(now_seconds, spent_seconds);
  }

 private:
  enum class Outcome { kSent, kNotYet, kLost };

  Outcome try_send(UdpPort& port, osc::ByteView packet) {
    if (!pace_bytes_.take(Now::read().seconds, static_cast<double>(packet.size()) + kDatagramOverheadBytes))
      return Outcome::kNotYet;
    const int error = platform::send_from(port.socket_.native_handle(), asked_, reply_to_.data(),
                                          static_cast<socklen_t>(reply_to_.size()), packet);
    if (error == 0) return Outcome::kSent;
    if (error == EAGAIN || error == ENOBUFS)
      return Outcome::kNotYet;  // BSD systems give the second for a full queue
    port.send_error_.assign(error, boost::system::system_category());
    return Outcome::kLost;
  }

  std::weak_ptr<UdpPort> port_;
  Endpoint source_;
  Endpoint reply_to_;
  platform::LocalAddress asked_;
  RateLimit time_budget_seconds_{kTimeBudgetBurstSeconds, kTimeBudgetShare};
  RateLimit pace_bytes_{kBurstBytes, kPacedBytesPerSecond};
  std::deque<osc::Bytes> outbox_;
};

UdpPort::UdpPort(asio::io_context& io, const Endpoint& endpoint) : socket_(io), flush_timer_(io) {
  open_for(socket_, endpoint);
  socket_.bind(endpoint);
  socket_.non_blocking(true);
  platform::enlarge_send_buffer(socket_.native_handle(), kUdpSendBufferBytes);
  port_ = socket_.local_endpoint().port();
}

void UdpPort::allow_broadcast() { socket_.set_option(asio::socket_base::broadcast(true)); }

void UdpPort::listen(const PacketSink& sink, std::function<bool(uint16_t)> is_own_port) {
  WEFT_ASSERT(!receiver_);
  is_own_port_ = std::move(is_own_port);
  own_addresses_ = addresses_of_this_host();
  receiver_.emplace(socket_, sink,
                    [this, &sink](const UdpReceiver::Route& route, osc::ByteView packet, Now& now) {
                      return deliver(sink.controller, route, packet, now);
                    });
}

std::shared_ptr<Peer> UdpPort::peer_at(const Endpoint& endpoint) { return find_or_add_peer(endpoint); }

std::shared_ptr<UdpPort::UdpPeer> UdpPort::find_or_add_peer(const Endpoint& endpoint) {
  std::weak_ptr<UdpPeer>& known = peers_[endpoint];
  std::shared_ptr<UdpPeer> peer = known.lock();
  if (!peer) known = peer = std::make_shared<UdpPeer>(weak_from_this(), endpoint);
  return peer;
}

void UdpPort::forget_peer(const Endpoint& endpoint) {
  peers_.erase(endpoint);
  if (receiver_) receiver_->sender_left(endpoint);
}

bool UdpPort::deliver(Controller& controller, const UdpReceiver::Route& route, osc::ByteView packet,
                      Now& now) {
  // The server would answer itself for ever if a client named its port for replies, or a stream was broadcast
  // to that port.
  const Endpoint& sender = route.sender;
  if (is_own_port_(sender.port()) &&
      (own_addresses_.contains(sender.address()) || address_of(route.local) == sender.address()))
    return false;
  const std::shared_ptr<UdpPeer> peer = find_or_add_peer(sender);
  peer->set_asked_address(route.local);
  controller.receive(peer, packet, now);
  const double start_seconds = std::exchange(now, Now::read()).seconds;
  // The controller keeps the Peer only of a sender that it has admitted. Refusing the others takes no time.
  const bool admitted = peer.use_count() > 1;
  return admitted && !peer->charge_time(now.seconds, now.seconds - start_seconds);
}

void UdpPort::flush_later(std::shared_ptr<UdpPeer> peer) {
  peers_to_flush_.push_back(std::move(peer));
  if (peers_to_flush_.size() > 1) return;  // the timer is already set
  flush_timer_.expires_after(std::chrono::milliseconds(1));
  flush_timer_.async_wait([self = shared_from_this()](const ErrorCode& error) {
    if (error) return;
    for (std::shared_ptr<UdpPeer>& waiting : std::exchange(self->peers_to_flush_, {})) {
      if (!waiting->flush(*self)) self->flush_later(std::move(waiting));
    }
  });
}

}  // namespace weft
