#include "clients/weftctl/link.h"

#include <fmt/core.h>
#include <lo/lo.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <memory>
#include <type_traits>

#include "platform/udp_socket.h"
#include "protocol/packet.h"

namespace weft::ctl {
namespace {

constexpr double kPingSeconds = 0.25;
/// Tells the link's own pings from the user's.
constexpr const char* kPingMark = "weftctl";

osc::Bytes encode(const osc::Message& message) {
  const std::unique_ptr<std::remove_pointer_t<lo_message>, void (*)(lo_message)> built(lo_message_new(),
                                                                                       lo_message_free);
  for (const osc::Argument& argument : message.arguments) {
    const auto* number = std::get_if<double>(&argument);
    if (number == nullptr) {
      lo_message_add_string(built.get(), std::get<std::string>(argument).c_str());
    } else if (std::abs(*number) <= INT32_MAX && *number == std::floor(*number)) {
      lo_message_add_int32(built.get(), static_cast<int32_t>(*number));
    } else {
      lo_message_add_float(built.get(), static_cast<float>(*number));
    }
  }
  osc::Bytes bytes(lo_message_length(built.get(), message.address.c_str()));
  lo_message_serialise(built.get(), message.address.c_str(), bytes.data(), nullptr);
  return bytes;
}

}  // namespace

Link::Link(const std::string& host, int port, double timeout_seconds)
    : server_(host, port),
      timeout_seconds_(timeout_seconds),
      heard_seconds_(steady_seconds()),
      pinged_seconds_(heard_seconds_) {
  socket_ = socket(server_.family(), SOCK_DGRAM, 0);
  constexpr int kBufferBytes = 4 << 20;
  platform::enlarge_receive_buffer(socket_, kBufferBytes);
  platform::enlarge_send_buffer(socket_, kBufferBytes);
  if (const int error = server_.connect(socket_)) server_.fail(error);
}

Link::~Link() {
  constexpr std::string_view kBye("/server/bye\0,\0\0\0", 16);
  if (!stays_) ::send(socket_, kBye.data(), kBye.size(), 0);
  close(socket_);
}

void Link::send(const osc::Message& message) {
  const osc::Bytes bytes = encode(message);
  if (::send(socket_, bytes.data(), bytes.size(), 0) < 0) server_.fail(errno);
}

std::optional<osc::Message> Link::receive() {
  if (steady_seconds() > pinged_seconds_ + kPingSeconds) {
    send({"/server/ping", {kPingMark}});
    pinged_seconds_ = steady_seconds();
  }
  pollfd readable{socket_, POLLIN, 0};
  if (poll(&readable, 1, static_cast<int>(kPingSeconds * 1000)) <= 0) {
    if (steady_seconds() > heard_seconds_ + timeout_seconds_)
      server_.fail(fmt::format("waited {:g} s", timeout_seconds_));
    return std::nullopt;
  }
  osc::Bytes bytes(osc::kMaxPacketBytes);
  const ssize_t size = recv(socket_, bytes.data(), bytes.size(), 0);
  if (size < 0) server_.fail(errno);
  heard_seconds_ = steady_seconds();
  if (bytes[0] == '#') return std::nullopt;  // a stream in the `records` form, which `send` can ask for
  osc::Message message = osc::decode_message(std::span(bytes).first(static_cast<size_t>(size)));
  if (message == osc::Message{"/pong", {kPingMark}}) return std::nullopt;
  return message;
}

}  // namespace weft::ctl
