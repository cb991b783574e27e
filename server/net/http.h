#pragma once

#include <list>

#include "net/tcp.h"
#include "net/web_policy.h"

namespace weft {

/// HTTP for all the addresses that the server listens on: it admits requests, and routes them to the web
/// client's files, the Site, a WebSocket or the sound.
class WebService {
 public:
  WebService(const Intake& intake, WebPolicy policy, int osc_port)
      : intake_(intake), policy_(std::move(policy)), osc_port_(osc_port) {}

  /// For TcpPort::listen.
  void take(asio::ip::tcp::socket socket, std::shared_ptr<char> census);
  /// Sends the listeners what has been played.
  void poll();

 private:
  class Exchange;

  const Intake& intake_;
  WebPolicy policy_;
  int osc_port_;
  std::shared_ptr<char> uploads_ = std::make_shared<char>();  ///< each that is being received holds a copy
  std::list<std::weak_ptr<Exchange>> listeners_;
};

}  // namespace weft
