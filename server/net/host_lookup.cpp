#include "net/host_lookup.h"

#include <netdb.h>

#include <cstring>
#include <thread>

#include "base/text.h"

namespace weft {
namespace {

HostLookup::Result look_up(const std::string& host, int flags) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_DGRAM;
  hints.ai_flags = flags;
  addrinfo* list = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &hints, &list))
    return {std::nullopt,
            fmt::format("cannot find the host '{}': {}", printable(host, 200), gai_strerror(error))};
  const addrinfo* chosen = list;
  // Most OSC software speaks only IPv4.
  for (const addrinfo* item = list; item != nullptr && chosen->ai_family != AF_INET; item = item->ai_next) {
    if (item->ai_family == AF_INET) chosen = item;
  }
  asio::ip::udp::endpoint endpoint;
  std::memcpy(endpoint.data(), chosen->ai_addr, std::min<size_t>(chosen->ai_addrlen, endpoint.capacity()));
  freeaddrinfo(list);
  return {endpoint.address()};
}

}  // namespace

HostLookup::HostLookup(const std::string& host) {
  const std::string bare =
      host.starts_with('[') && host.ends_with(']') ? host.substr(1, host.size() - 2) : host;
  std::promise<Result> promise;
  result_ = promise.get_future();
  if (Result numeric = look_up(bare, AI_NUMERICHOST); numeric.address) {
    promise.set_value(std::move(numeric));
    return;
  }
  try {
    // A lookup cannot be interrupted, so nothing ever waits for the thread.
    std::thread([bare, promise = std::move(promise)]() mutable {
      promise.set_value(look_up(bare, 0));
    }).detach();
  } catch (const std::system_error& error) {
    std::promise<Result> failed;
    failed.set_value({std::nullopt, fmt::format("cannot look up a host: {}", error.what())});
    result_ = failed.get_future();
  }
}

std::optional<HostLookup::Result> HostLookup::wait(double seconds) const {
  if (result_.wait_for(std::chrono::duration<double>(seconds)) != std::future_status::ready)
    return std::nullopt;
  return result_.get();
}

}  // namespace weft
