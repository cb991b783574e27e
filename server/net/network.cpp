#include "net/network.h"

#include <spdlog/spdlog.h>

#include <csignal>

#include "base/assert.h"
#include "net/http.h"
#include "net/tcp.h"
#include "net/udp.h"

namespace weft {
namespace {

/// The system picks a port that is free for UDP on one address. It may be taken for TCP, or on the other
/// address, and then another is tried.
constexpr int kFreePortTries = 20;

asio::ip::address resolve_host(asio::io_context& io, std::string host) {
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  ErrorCode error;
  asio::ip::address numeric = asio::ip::make_address(host, error);
  if (!error) return numeric;
  const auto results =
      asio::ip::udp::resolver(io).resolve(host, "0", asio::ip::resolver_base::numeric_service, error);
  if (error || results.empty())
    throw Refusal(Fault::kValue, "cannot find the host '{}': {}", host, error.message());
  // Most OSC software speaks only IPv4.
  for (const auto& result : results) {
    if (result.endpoint().address().is_v4()) return result.endpoint().address();
  }
  return results.begin()->endpoint().address();
}

}  // namespace

struct Network::EventLoop {
  using Clock = asio::steady_timer::clock_type;

  /// Binds UDP and TCP on each address, and returns the first error. An address after the first is skipped if
  /// the machine lacks it, as it may lack IPv6 loopback.
  ErrorCode bind(const std::vector<asio::ip::address>& addresses, uint16_t port) {
    udp.clear();
    tcp.clear();
    hosts.clear();
    for (const asio::ip::address& address : addresses) {
      try {
        auto udp_port = std::make_shared<UdpPort>(io, UdpPort::Endpoint(address, port));
        port = udp_port->port();
        tcp.push_back(std::make_shared<TcpPort>(io, asio::ip::tcp::endpoint(address, port)));
        udp.push_back(std::move(udp_port));
        hosts.push_back(address.to_string());
      } catch (const boost::system::system_error& error) {
        if (hosts.empty() || error.code() == asio::error::address_in_use) return error.code();
        spdlog::info("not listening on {}: {}", address.to_string(), error.code().message());
      }
    }
    return {};
  }

  ErrorCode bind_http(uint16_t port) {
    http.clear();
    try {
      for (const std::string& host : hosts) {
        port = http.emplace_back(std::make_shared<TcpPort>(
                                     io, asio::ip::tcp::endpoint(asio::ip::make_address(host), port)))
                   ->port();
      }
    } catch (const boost::system::system_error& error) {
      return error.code();
    }
    return {};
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
  std::vector<std::shared_ptr<UdpPort>> udp;
  std::vector<std::shared_ptr<TcpPort>> tcp, http;
  std::optional<WebPolicy> policy;
  std::optional<WebService> web;
  std::vector<std::shared_ptr<UdpPort>> send_only_ports;
  std::vector<std::string> hosts;
};

Network::Network(const std::optional<std::string>& host, int port, bool allow_remote)
    : loop_(std::make_unique<EventLoop>()) {
  std::vector<asio::ip::address> addresses = {asio::ip::address_v4::loopback(),
                                              asio::ip::address_v6::loopback()};
  if (host) addresses = {resolve_host(loop_->io, *host)};
  if (!addresses[0].is_loopback() && !allow_remote) {
    throw Refusal(Fault::kDenied,
                  "anyone who can reach {} could play this server: set a key with --key-file or WEFT_KEY, "
                  "name hosts with --allow, or add --open",
                  *host);
  }

  ErrorCode error = loop_->bind(addresses, static_cast<uint16_t>(port));
  for (int tries = 1; error && port == 0 && tries < kFreePortTries; ++tries)
    error = loop_->bind(addresses, 0);
  if (error) {
    throw Refusal(
        Fault::kValue, "cannot listen on port {} of {}: {}{}", port, host.value_or("localhost"),
        error.message(),
        error == asio::error::address_in_use ? "; stop the other server, or choose another --port" : "");
  }
}

Network::~Network() = default;

void Network::add_http(std::optional<int> port, WebPolicy policy) {
  loop_->policy = std::move(policy);
  ErrorCode error = loop_->bind_http(static_cast<uint16_t>(port.value_or(this->port() + 1)));
  if (error && !port) spdlog::warn("port {} is taken, so HTTP is on another", this->port() + 1);
  for (int tries = 0; error && port.value_or(0) == 0 && tries < kFreePortTries; ++tries)
    error = loop_->bind_http(0);
  if (error)
    throw Refusal(Fault::kValue, "cannot serve HTTP on port {}: {}; choose another --http-port",
                  port.value_or(0), error.message());
}

int Network::http_port() const { return loop_->http.empty() ? 0 : loop_->http[0]->port(); }

int Network::port() const { return loop_->udp[0]->port(); }

bool Network::on_loopback() const { return asio::ip::make_address(loop_->hosts[0]).is_loopback(); }

const std::vector<std::string>& Network::hosts() const { return loop_->hosts; }

std::shared_ptr<Peer> Network::peer_at(const std::string& host, int port) {
  const UdpPort::Endpoint target(resolve_host(loop_->io, host), static_cast<uint16_t>(port));
  if (target.address().is_loopback() && port == this->port())
    throw Refusal(Fault::kValue, "port {} is the server's own", port);
  // The listening sockets may be on loopback, from where no other host can be reached.
  const UdpPort::Endpoint local = target.address().is_loopback() ? UdpPort::Endpoint(target.address(), 0)
                                                                 : UdpPort::Endpoint(target.protocol(), 0);
  try {
    return loop_->send_only_ports.emplace_back(std::make_shared<UdpPort>(loop_->io, local))->peer_at(target);
  } catch (const boost::system::system_error& error) {
    throw Refusal(Fault::kValue, "cannot send to {}: {}", host, error.code().message());
  }
}

void Network::run(Controller& controller, std::function<double()> tick, std::function<void(int)> on_signal) {
  constexpr double kTickAfterBurstSeconds = 0.001;
  EventLoop& loop = *loop_;
  WEFT_ASSERT(!loop.sink);  // it runs only once
  loop.tick = std::move(tick);
  loop.on_signal = std::move(on_signal);
  loop.sink.emplace(PacketSink{controller, [&loop] { loop.tick_within(kTickAfterBurstSeconds); }});
  for (const auto& port : loop.udp) port->listen(*loop.sink);
  for (const auto& port : loop.tcp) {
    port->listen([&loop](auto socket, auto slot) {
      open_osc_connection(std::move(socket), *loop.sink, std::move(slot));
    });
  }
  if (loop.policy) loop.web.emplace(*loop.sink, *loop.policy, this->port());
  for (const auto& port : loop.http)
    port->listen(
        [&loop](auto socket, auto slot) { loop.web->serve_connection(std::move(socket), std::move(slot)); });
  loop.await_signal();
  loop.tick_within(0);
  loop.io.run();
}

void Network::stop() { loop_->io.stop(); }

}  // namespace weft
