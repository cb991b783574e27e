#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "control/controller.h"
#include "net/web_policy.h"

namespace weft {

/// The control thread's event loop and its sockets. It must outlive any Controller that it has served.
class Network {
 public:
  /// Binds UDP and TCP on `host`, or on both loopback addresses. Port 0 picks a free one. Unless
  /// `allow_remote`, only a loopback `host` is accepted. Throws Refusal.
  Network(const std::optional<std::string>& host, int port, bool allow_remote);
  ~Network();

  /// Also serves HTTP on the same addresses. If no `port` is given, it uses the OSC port plus one, or any
  /// free port if that is taken. Throws Refusal.
  void add_http(std::optional<int> port, WebPolicy policy);
  /// 0 if HTTP is not served.
  [[nodiscard]] int http_port() const;

  [[nodiscard]] int port() const;
  [[nodiscard]] bool on_loopback() const;
  /// The addresses that it listens on, such as "127.0.0.1" and "::1".
  [[nodiscard]] const std::vector<std::string>& hosts() const;

  /// A UDP peer to send to unasked, such as a scene's stream target. Throws Refusal.
  std::shared_ptr<Peer> peer_at(const std::string& host, int port);

  /// Delivers packets to `controller` until `stop`. `tick` is called soon after each burst of them, and
  /// again within the seconds that it returns. `on_signal` is called for SIGINT, SIGTERM and SIGHUP.
  void run(Controller& controller, std::function<double()> tick, std::function<void(int)> on_signal);
  void stop();

 private:
  struct EventLoop;
  std::unique_ptr<EventLoop> loop_;
};

}  // namespace weft
