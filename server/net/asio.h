#pragma once

// Asio is slow to compile, so only this folder's sources include it, through here.

// Boost 1.74 uses std::exchange without including it.
#include <utility>
// clang-format off
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/udp.hpp>
#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
// clang-format on

#include <functional>
#include <memory>
#include <sstream>
#include <string>

#include "control/controller.h"

namespace weft {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;

/// Where every transport delivers the packets that it receives.
struct PacketSink {
  Controller& controller;
  /// Has the controller polled soon. Call it after a burst of packets, so that their replies do not wait.
  std::function<void()> request_tick;
};

/// Opens `socket` so that it can be bound to `endpoint`, or throws. A socket on the IPv6 wildcard address
/// receives IPv4 too.
template <typename Socket, typename Endpoint>
void open_for(Socket& socket, const Endpoint& endpoint) {
  socket.open(endpoint.protocol());
  if (endpoint.address().is_v6()) socket.set_option(asio::ip::v6_only(!endpoint.address().is_unspecified()));
}

/// Kept small, or the kernel would queue megabytes of stale frames for a slow reader.
constexpr int kTcpSendBufferBytes = 128 << 10;
/// A connection with this much waiting to be sent skips stream frames.
constexpr size_t kCongestedBytes = 128 << 10;
/// A connection with this much waiting is closed, since its client has stopped reading.
constexpr size_t kMaxQueuedBytes = 8 << 20;

/// One connection or UDP queue is served for about this long, and then the others get their turn.
constexpr double kTurnSeconds = 0.0003;

/// An IPv4 address that arrived through an IPv6 socket is written in its IPv4 form.
inline std::string host_text(const asio::ip::address& address) {
  const bool mapped = address.is_v6() && address.to_v6().is_v4_mapped();
  return mapped ? asio::ip::make_address_v4(asio::ip::v4_mapped, address.to_v6()).to_string()
                : address.to_string();
}

template <typename Endpoint>
std::string endpoint_text(const Endpoint& endpoint) {
  std::ostringstream text;
  text << endpoint;
  return text.str();
}

}  // namespace weft
