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
  /// `allow_remote`, only a loopback `host` is accepted. If the machine does not have `host` yet, that is
  /// logged, and `run` keeps trying. Throws Refusal.
  Network(const std::optional<std::string>& host, int port, bool allow_remote);
  ~Network();

  /// Also serves HTTP on the same addresses. If no `port` is given, it uses the OSC port plus one, or any
  /// free port if that is taken. Throws Refusal.
  void add_http(std::optional<int> port, WebPolicy policy);
  /// 0 if HTTP is not served.
  [[nodiscard]] int http_port() const;

  [[nodiscard]] int port() const;
  /// False while it waits for its address.
  [[nodiscard]] bool listening() const;
  [[nodiscard]] bool on_loopback() const;
  /// The addresses that it listens on, such as "127.0.0.1" and "::1", or the one that it waits for.
  [[nodiscard]] const std::vector<std::string>& hosts() const;

  /// Makes a UDP peer to send to unasked, and gives it to `subscribe`: now, and again whenever packets to it
  /// have been lost. The host need not be reachable yet. Throws Refusal.
  using Subscribe = std::function<void(const std::shared_ptr<Peer>&)>;
  void add_stream(const std::string& host, int port, Subscribe subscribe);

  /// Delivers packets to `controller` until `stop`. `tick` is called soon after each burst of them, and
  /// again within the seconds that it returns. `on_signal` is called for SIGINT, SIGTERM and SIGHUP.
  void run(Controller& controller, std::function<double()> tick, std::function<void(int)> on_signal);
  void stop();

 private:
  struct EventLoop;
  std::unique_ptr<EventLoop> loop_;
};

}  // namespace weft
