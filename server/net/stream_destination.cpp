#include "net/stream_destination.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "base/text.h"

namespace weft {
namespace {

constexpr double kRetrySeconds = 1;
constexpr double kLookUpAgainSeconds = 30;

}  // namespace

StreamDestination::StreamDestination(asio::io_context& io, std::string host, uint16_t port)
    : io_(io), host_(std::move(host)), port_number_(port), lookup_(host_) {
  take_lookup(Now::read().seconds);
}

std::string StreamDestination::label() const {
  return fmt::format("{} port {}", printable(host_, 200), port_number_);
}

bool StreamDestination::send(osc::ByteView packet) {
  const bool sent = peer_ && peer_->send(packet);
  (sent ? sent_any_ : lost_any_) = true;
  return sent;
}

bool StreamDestination::poll(double now_seconds) {
  if (!lookup_ && now_seconds >= lookup_due_seconds_) lookup_.emplace(host_);
  take_lookup(now_seconds);
  if (!peer_ || now_seconds < retry_due_seconds_) return false;
  retry_due_seconds_ = now_seconds + kRetrySeconds;
  const ErrorCode error = port_->take_send_error();
  if (std::exchange(sent_any_, false) || error) report(error ? error.message() : "");
  return std::exchange(lost_any_, false) || error;
}

void StreamDestination::take_lookup(double now_seconds) {
  const std::optional<HostLookup::Result> result = lookup_ ? lookup_->wait(0) : std::nullopt;
  if (!result) return;
  lookup_.reset();
  // If a name that was found is no longer, its last address is still the best guess.
  if (result->address) {
    aim_at(*result->address);
  } else if (!peer_) {
    report(result->failure);
  }
  lookup_due_seconds_ = now_seconds + (peer_ && !failing_ ? kLookUpAgainSeconds : kRetrySeconds);
}

void StreamDestination::aim_at(const asio::ip::address& address) {
  const UdpPort::Endpoint target(address, port_number_);
  if (endpoint_ == target) return;
  // It has a socket of its own, because those that listen may be on loopback, from where no other host can be
  // reached.
  const UdpPort::Endpoint local =
      address.is_loopback() ? UdpPort::Endpoint(address, 0) : UdpPort::Endpoint(target.protocol(), 0);
  try {
    port_ = std::make_shared<UdpPort>(io_, local);
    port_->allow_broadcast();
    peer_ = port_->peer_at(target);
    endpoint_ = target;
  } catch (const boost::system::system_error& error) {
    report(error.code().message());
  }
}

void StreamDestination::report(const std::string& failure) {
  if (std::exchange(failing_, !failure.empty()) == !failure.empty()) return;
  if (failing_) {
    spdlog::warn("the stream to {} is not sent, and will be tried again: {}", label(), failure);
  } else {
    spdlog::info("the stream to {} is being sent", label());
  }
}

}  // namespace weft
