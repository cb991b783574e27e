#pragma once

#include "net/asio.h"

namespace weft {

/// Accepts OSC connections, in SLIP or length-prefix framing, and answers each in its own.
class TcpPort : public std::enable_shared_from_this<TcpPort> {
 public:
  /// Throws boost::system::system_error.
  TcpPort(asio::io_context& io, const asio::ip::tcp::endpoint& endpoint);

  void listen(const Intake& intake);

 private:
  asio::ip::tcp::acceptor acceptor_;
  asio::steady_timer retry_timer_;
  std::shared_ptr<char> census_ = std::make_shared<char>();  ///< each connection holds a copy
};

}  // namespace weft
