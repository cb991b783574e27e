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

/// Where a transport delivers.
struct Intake {
  Controller& controller;
  std::function<void()> wake;  ///< call after a burst of packets, so that their replies are not kept waiting
};

/// Opens `socket` on `endpoint`, or throws. The IPv6 wildcard takes IPv4 too.
template <typename Socket, typename Endpoint>
void open_bound(Socket& socket, const Endpoint& endpoint, bool reuse_address) {
  socket.open(endpoint.protocol());
  if (endpoint.address().is_v6()) socket.set_option(asio::ip::v6_only(!endpoint.address().is_unspecified()));
  socket.set_option(asio::socket_base::reuse_address(reuse_address));
  socket.bind(endpoint);
}

/// The kernel would let megabytes of stale frames pile up for a slow reader.
constexpr int kKernelBacklogBytes = 128 << 10;
constexpr size_t kCongestedBytes = 128 << 10;
/// A reader that lets this much pile up has stopped reading.
constexpr size_t kMaxQueuedBytes = 8 << 20;

/// A socket works on one sender's packets for about this long, and then the others have their turn.
constexpr double kTurnSeconds = 0.0003;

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
