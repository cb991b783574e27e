#pragma once

#include <memory>

#include "control/common/rate_limit.h"
#include "net/asio.h"

namespace weft {

/// Accepts connections, up to the limit of clients.
class TcpPort : public std::enable_shared_from_this<TcpPort> {
 public:
  /// The connection counts for as long as `census` is held.
  using Taker = std::function<void(asio::ip::tcp::socket, std::shared_ptr<char> census)>;

  /// Throws boost::system::system_error.
  TcpPort(asio::io_context& io, const asio::ip::tcp::endpoint& endpoint);

  [[nodiscard]] uint16_t port() const { return acceptor_.local_endpoint().port(); }
  void listen(const Taker& take);

 private:
  asio::ip::tcp::acceptor acceptor_;
  asio::steady_timer retry_timer_;
  std::shared_ptr<char> census_ = std::make_shared<char>();
  RateLimit warnings_{1, 1.0 / 60};
};

/// Serves OSC in SLIP or length-prefix framing, and answers in the same.
void open_osc_connection(asio::ip::tcp::socket socket, const Intake& intake, std::shared_ptr<char> census);

}  // namespace weft
