#pragma once

#include <list>

#include "net/tcp.h"
#include "net/web_policy.h"

namespace weft {

/// Serves HTTP on all the addresses that the server listens on. It checks each request's access, and routes
/// it to the web client's files, the controller's HTTP resources, a WebSocket or the live audio stream.
class WebService {
 public:
  WebService(const PacketSink& sink, WebPolicy policy, int osc_port)
      : sink_(sink), policy_(std::move(policy)), osc_port_(osc_port) {}

  /// Takes over a connection that a TcpPort has accepted.
  void serve_connection(asio::ip::tcp::socket socket, SlotPool::Slot slot);
  /// Sends the audio that was rendered since the last call to each client of the audio stream.
  void poll();

 private:
  class HttpConnection;

  static constexpr size_t kMaxUploadsAtOnce = 2;

  const PacketSink& sink_;
  WebPolicy policy_;
  int osc_port_;
  SlotPool upload_slots_{kMaxUploadsAtOnce};
  std::list<std::weak_ptr<HttpConnection>> audio_streams_;
};

}  // namespace weft
