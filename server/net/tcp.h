#pragma once

#include <memory>

#include "base/limits.h"
#include "control/common/rate_limit.h"
#include "net/asio.h"
#include "net/slot_pool.h"

namespace weft {

/// A listening TCP socket, which allows up to limits::kMaxClients connections at once.
class TcpPort : public std::enable_shared_from_this<TcpPort> {
 public:
  /// The connection counts against the limit for as long as `slot` is kept.
  using AcceptHandler = std::function<void(asio::ip::tcp::socket, SlotPool::Slot slot)>;

  /// Throws boost::system::system_error.
  TcpPort(asio::io_context& io, const asio::ip::tcp::endpoint& endpoint);

  [[nodiscard]] uint16_t port() const { return acceptor_.local_endpoint().port(); }
  void listen(const AcceptHandler& on_accept);

 private:
  asio::ip::tcp::acceptor acceptor_;
  asio::steady_timer retry_timer_;
  SlotPool connection_slots_{limits::kMaxClients};
  RateLimit warning_limit_{1, 1.0 / 60};  ///< one a minute
};

/// Serves OSC on `socket`, in SLIP or length-prefix framing, whichever the client uses.
void open_osc_connection(asio::ip::tcp::socket socket, const PacketSink& sink, SlotPool::Slot slot);

}  // namespace weft
