#include "net/network.h"

#include <csignal>

#include "base/assert.h"
#include "net/http.h"
#include "net/listener.h"
#include "net/stream_destination.h"

namespace weft {

struct Network::EventLoop {
  using Clock = asio::steady_timer::clock_type;

  struct Stream {
    std::shared_ptr<StreamDestination> destination;
    Subscribe subscribe;
  };

  EventLoop(const std::optional<std::string>& host, int port, bool allow_remote)
      : listener(io, host, static_cast<uint16_t>(port), allow_remote) {}

  void start_listening() {
    const auto is_own_port = [this](uint16_t port) {
      return port == listener.port() || std::ranges::any_of(streams, [&](const Stream& stream) {
               return stream.destination->port() != nullptr && stream.destination->port()->port() == port;
             });
    };
    for (const auto& port : listener.udp) port->listen(sink.value(), is_own_port);
    for (const auto& port : listener.tcp) {
      port->listen([this](auto socket, auto slot) {
        open_osc_connection(std::move(socket), sink.value(), std::move(slot));
      });
    }
    for (const auto& port : listener.http) {
      port->listen([this](auto socket, auto slot) {
        web.value().serve_connection(std::move(socket), std::move(slot));
      });
    }
  }

  /// Takes up what a network that was late or away has made possible, and counts what it lost.
  void follow_network() {
    const double now_seconds = Now::read().seconds;
    Controller& controller = sink.value().controller;
    if (listener.retry(now_seconds)) start_listening();
    for (const auto& port : listener.udp) controller.count_dropped(port->take_late_failures());
    for (const Stream& stream : streams) {
      if (UdpPort* port = stream.destination->port()) controller.count_dropped(port->take_late_failures());
      if (stream.destination->poll(now_seconds)) stream.subscribe(stream.destination);
    }
  }

  /// Brings the next tick forward if it is more than `seconds` away.
  void tick_within(double seconds) {
    const auto due =
        Clock::now() + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
    if (tick_pending && timer.expiry() <= due) return;
    tick_pending = true;
    timer.expires_at(due);
    timer.async_wait([this](const ErrorCode& error) {
      if (error) return;
      tick_pending = false;
      if (web) web->poll();
      follow_network();
      tick_within(tick());
    });
  }

  void await_signal() {
    signals.async_wait([this](const ErrorCode& error, int signal) {
      if (error) return;
      on_signal(signal);
      tick_within(0);
      await_signal();
    });
  }

  asio::io_context io{1};
  asio::signal_set signals{io, SIGINT, SIGTERM, SIGHUP};
  asio::steady_timer timer{io};
  bool tick_pending = false;
  std::function<double()> tick;
  std::function<void(int)> on_signal;
  std::optional<PacketSink> sink;
  Listener listener;
  std::optional<WebPolicy> policy;
  std::optional<WebService> web;
  std::vector<Stream> streams;
};

Network::Network(const std::optional<std::string>& host, int port, bool allow_remote)
    : loop_(std::make_unique<EventLoop>(host, port, allow_remote)) {}

Network::~Network() = default;

void Network::add_http(std::optional<int> port, WebPolicy policy) {
  loop_->policy = std::move(policy);
  loop_->listener.add_http(port);
}

int Network::http_port() const { return loop_->listener.http_port(); }

int Network::port() const { return loop_->listener.port(); }

bool Network::listening() const { return !loop_->listener.waiting(); }

bool Network::on_loopback() const { return listening() && asio::ip::make_address(hosts()[0]).is_loopback(); }

const std::vector<std::string>& Network::hosts() const { return loop_->listener.hosts; }

void Network::add_stream(const std::string& host, int port, Subscribe subscribe) {
  auto destination = std::make_shared<StreamDestination>(loop_->io, host, static_cast<uint16_t>(port));
  const auto& endpoint = destination->endpoint();
  if (port == this->port() && (endpoint ? endpoint->address().is_loopback() : host == "localhost"))
    throw Refusal(Fault::kValue, "port {} is the server's own", port);
  subscribe(destination);
  loop_->streams.push_back({std::move(destination), std::move(subscribe)});
}

void Network::run(Controller& controller, std::function<double()> tick, std::function<void(int)> on_signal) {
  constexpr double kTickAfterBurstSeconds = 0.001;
  EventLoop& loop = *loop_;
  WEFT_ASSERT(!loop.sink);  // it runs only once
  loop.tick = std::move(tick);
  loop.on_signal = std::move(on_signal);
  loop.sink.emplace(PacketSink{controller, [&loop] { loop.tick_within(kTickAfterBurstSeconds); }});
  if (loop.policy) loop.web.emplace(*loop.sink, *loop.policy, this->port());
  loop.start_listening();
  loop.await_signal();
  loop.tick_within(0);
  loop.io.run();
}

void Network::stop() { loop_->io.stop(); }

}  // namespace weft
