#include "support/socket.h"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "support/checks.h"
#include "support/process.h"

namespace weft::test {
namespace {

sockaddr_storage loopback(int port, bool ipv6) {
  sockaddr_storage address{};
  const uint16_t wire_port = htons(static_cast<uint16_t>(port));
  if (ipv6) {
    reinterpret_cast<sockaddr_in6&>(address) = {AF_INET6, wire_port, 0, in6addr_loopback};
  } else {
    reinterpret_cast<sockaddr_in&>(address) = {AF_INET, wire_port, {htonl(INADDR_LOOPBACK)}};
  }
  return address;
}

}  // namespace

Socket::Socket(int port, Transport transport, bool ipv6)
    : socket_(socket(ipv6 ? AF_INET6 : AF_INET,
                     (transport == Transport::kUdp ? SOCK_DGRAM : SOCK_STREAM) | SOCK_CLOEXEC, 0)),
      transport_(transport) {
  const int buffer_bytes = 4 << 20;
  if (transport == Transport::kUdp)
    setsockopt(socket_, SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof buffer_bytes);
  const sockaddr_storage storage = loopback(port, ipv6);
  const auto* address = reinterpret_cast<const sockaddr*>(&storage);
  REQUIRE((port == 0 ? bind(socket_, address, sizeof storage) : connect(socket_, address, sizeof storage)) ==
          0);
}

Socket::~Socket() { close(socket_); }

int Socket::own_port() const {
  sockaddr_in6 address{};
  socklen_t size = sizeof address;
  getsockname(socket_, reinterpret_cast<sockaddr*>(&address), &size);
  return ntohs(address.sin6_port);
}

void Socket::send_raw(osc::ByteView bytes) const {
  REQUIRE(::send(socket_, bytes.data(), bytes.size(), 0) == static_cast<ssize_t>(bytes.size()));
}

void Socket::send(const osc::Bytes& packet) const {
  if (transport_ == Transport::kUdp) return send_raw(packet);
  osc::Bytes framed;
  append_framed(framed, packet,
                transport_ == Transport::kSlip ? osc::Framing::kSlip : osc::Framing::kLengthPrefix);
  send_raw(framed);
}

void Socket::read_more() {
  constexpr int kPatienceMs = 40000;
  pollfd readable{socket_, POLLIN, 0};
  osc::Bytes bytes(65536);
  const ssize_t size =
      poll(&readable, 1, kPatienceMs) == 1 ? recv(socket_, bytes.data(), bytes.size(), 0) : -1;
  if (size <= 0)
    throw std::runtime_error(size == 0 ? "the connection was closed" : "no answer after: " + inbox_.text());
  bytes.resize(static_cast<size_t>(size));
  const auto keep = [&](osc::ByteView packet) {
    osc::Message reply = osc::decode_message(packet);
    if (reply.address != "/notice" || !is_about_shedding(line_of(reply))) inbox_.push_back(std::move(reply));
  };
  if (transport_ == Transport::kUdp) {
    CHECK(size <= 1400);
    return keep(bytes);
  }
  deframer_.feed(bytes, keep);
  CHECK(deframer_.framing() ==
        (transport_ == Transport::kSlip ? osc::Framing::kSlip : osc::Framing::kLengthPrefix));
}

Replies Socket::until(std::string_view address) {
  size_t count = 0;
  do {
    while (count == inbox_.size()) read_more();
  } while (inbox_[count++].address != address);
  Replies taken;
  taken.assign(inbox_.begin(), inbox_.begin() + static_cast<ptrdiff_t>(count));
  inbox_.erase(inbox_.begin(), inbox_.begin() + static_cast<ptrdiff_t>(count));
  return taken;
}

Replies Socket::deliver(const osc::Bytes& packet) {
  send(packet);
  send("/server/sync");
  Replies replies = until("/synced");
  replies.pop_back();
  std::erase_if(replies, [](const osc::Message& reply) { return reply.address == "/progress"; });
  return replies;
}

std::vector<std::vector<float>> Socket::frames(std::string_view address, size_t count) {
  Replies chunks;
  const auto has_all = [&] {
    const std::vector<osc::Argument>& last = chunks.back().arguments;
    const bool ends_frame =
        std::get<double>(last[1]) + static_cast<double>(last.size() - 3) == std::get<double>(last[2]);
    return ends_frame && chunks.frames(address).size() >= count;
  };
  do {
    chunks.push_back(until(address).back());
  } while (!has_all());
  return chunks.frames(address);
}

void Socket::await_playing(double seconds) {
  const double end = status("frames") + seconds * status("rate");
  pause_for(seconds);
  REQUIRE(eventually([&] { return status("frames") >= end; }));
}

}  // namespace weft::test
