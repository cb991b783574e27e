#include "net/listener.h"

#include <spdlog/spdlog.h>

#include "base/text.h"

namespace weft {
namespace {

/// The system picks a port that is free for UDP on one address. It may be taken for TCP, or on the other
/// address, and then another is tried.
constexpr int kFreePortTries = 20;
/// How long the start, and so the sound, may wait for a name to be looked up.
constexpr double kFirstLookupSeconds = 0.5;
constexpr double kBindAgainSeconds = 0.5;

bool is_not_up_yet(const ErrorCode& error) {
  return error == boost::system::errc::address_not_available || error == asio::error::no_such_device;
}

}  // namespace

Listener::Listener(asio::io_context& io, std::optional<std::string> host, uint16_t port, bool allow_remote)
    : io_(io), host_(std::move(host)), port_(port) {
  std::vector<asio::ip::address> addresses = {asio::ip::address_v4::loopback(),
                                              asio::ip::address_v6::loopback()};
  if (host_) {
    // With no guard it must prove to be a loopback address, so that answer has to be waited for.
    constexpr double kLongestLookupSeconds = 60;
    const HostLookup::Result found =
        lookup_.emplace(*host_)
            .wait(allow_remote ? kFirstLookupSeconds : kLongestLookupSeconds)
            .value_or(HostLookup::Result{std::nullopt, "the name is still being looked up"});
    if (!allow_remote && !(found.address && found.address->is_loopback())) {
      throw Refusal(
          Fault::kDenied,
          "{}anyone who can reach {} could play this server: set a key with --key-file or WEFT_KEY, "
          "name hosts with --allow, or add --open",
          found.address ? "" : found.failure + "; if it is found later, ", *host_);
    }
    if (!found.address) {
      start_waiting(found.failure);
      return;
    }
    addresses = {*found.address};
  }

  const ErrorCode error = bind_any_osc(addresses);
  if (is_not_up_yet(error) && !addresses[0].is_loopback()) {
    start_waiting("this machine does not have that address");
  } else if (error) {
    throw Refusal(
        Fault::kValue, "cannot listen on port {} of {}: {}{}", port, host_.value_or("localhost"),
        error.message(),
        error == asio::error::address_in_use ? "; stop the other server, or choose another --port" : "");
  }
}

void Listener::start_waiting(const std::string& reason) {
  hosts = {host_.value_or("")};
  if (port_ == 0) port_ = free_port();
  spdlog::warn("cannot listen on {} yet, and will keep trying: {}", printable(hosts[0], 200), reason);
}

uint16_t Listener::free_port() {
  return TcpPort(io_, asio::ip::tcp::endpoint(asio::ip::tcp::v4(), 0)).port();
}

// An address after the first is skipped if the machine lacks it, as it may lack IPv6 loopback.
ErrorCode Listener::bind_osc(const std::vector<asio::ip::address>& addresses, uint16_t port) {
  std::vector<std::string> bound;
  for (const asio::ip::address& address : addresses) {
    try {
      auto udp_port = std::make_shared<UdpPort>(io_, UdpPort::Endpoint(address, port));
      port = udp_port->port();
      tcp.push_back(std::make_shared<TcpPort>(io_, asio::ip::tcp::endpoint(address, port)));
      udp.push_back(std::move(udp_port));
      bound.push_back(address.to_string());
    } catch (const boost::system::system_error& error) {
      if (!bound.empty() && error.code() != asio::error::address_in_use) {
        spdlog::info("not listening on {}: {}", address.to_string(), error.code().message());
        continue;
      }
      udp.clear();
      tcp.clear();
      return error.code();
    }
  }
  hosts = bound;
  port_ = port;
  return {};
}

ErrorCode Listener::bind_any_osc(const std::vector<asio::ip::address>& addresses) {
  ErrorCode error = bind_osc(addresses, port_);
  for (int tries = 1; error && port_ == 0 && tries < kFreePortTries; ++tries) error = bind_osc(addresses, 0);
  return error;
}

ErrorCode Listener::bind_http(uint16_t port) {
  try {
    for (const std::string& host : hosts) {
      const asio::ip::tcp::endpoint endpoint(asio::ip::make_address(host), port);
      port = http.emplace_back(std::make_shared<TcpPort>(io_, endpoint))->port();
    }
  } catch (const boost::system::system_error& error) {
    http.clear();
    return error.code();
  }
  http_port_ = port;
  return {};
}

ErrorCode Listener::bind_any_http() {
  ErrorCode error = bind_http(http_port_);
  if (!http_port_may_change_) return error;
  if (error && http_port_ != 0) spdlog::warn("port {} is taken, so HTTP is on another", http_port_);
  for (int tries = 0; error && tries < kFreePortTries; ++tries) error = bind_http(0);
  return error;
}

void Listener::add_http(std::optional<int> port) {
  http_port_ = static_cast<uint16_t>(port.value_or(port_ + 1));
  // Once a port has been announced, in the log and in the status, it stays.
  http_port_may_change_ = port.value_or(0) == 0 && !waiting();
  if (waiting()) {
    while (http_port_ == 0 || http_port_ == port_) http_port_ = free_port();
  } else if (const ErrorCode error = bind_any_http()) {
    throw Refusal(Fault::kValue, "cannot serve HTTP on port {}: {}; choose another --http-port",
                  port.value_or(0), error.message());
  }
}

bool Listener::retry(double now_seconds) {
  if (!waiting() || now_seconds < retry_due_seconds_) return false;
  if (!lookup_) lookup_.emplace(host_.value_or(""));
  const std::optional<HostLookup::Result> found = lookup_->wait(0);
  if (!found) return false;
  lookup_.reset();
  retry_due_seconds_ = now_seconds + kBindAgainSeconds;
  if (!found->address) return false;
  if (const ErrorCode error = bind_osc({*found->address}, port_)) {
    if (!is_not_up_yet(error) && std::exchange(last_failure_, error.message()) != error.message())
      spdlog::warn("cannot listen on port {} of {}, and will keep trying: {}", port_, hosts[0],
                   error.message());
    return false;
  }
  spdlog::info("now listening on port {} of {}", port_, hosts[0]);
  if (const ErrorCode error = http_port_ != 0 ? bind_any_http() : ErrorCode())
    spdlog::warn("cannot serve HTTP on port {}: {}", std::exchange(http_port_, 0), error.message());
  return true;
}

}  // namespace weft
