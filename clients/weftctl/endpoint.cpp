#include "clients/weftctl/endpoint.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <system_error>

#include "clients/weftctl/failure.h"

namespace weft::ctl {

double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Endpoint::Endpoint(const std::string& host, int port) : host_(host), port_(port) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_DGRAM;  // or each address would come once for each type
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found))
    fail(gai_strerror(error));
  const addrinfo* chosen = found;
  for (const addrinfo* item = found; item != nullptr && chosen->ai_family != AF_INET; item = item->ai_next) {
    if (item->ai_family == AF_INET) chosen = item;
  }
  address_bytes_ = chosen->ai_addrlen;
  std::memcpy(&address_, chosen->ai_addr, address_bytes_);
  freeaddrinfo(found);
}

int Endpoint::connect(int socket) const {
  return ::connect(socket, reinterpret_cast<const sockaddr*>(&address_), address_bytes_) == 0 ? 0 : errno;
}

std::string Endpoint::numeric_name() const {
  std::array<char, INET6_ADDRSTRLEN> text{};
  if (family() == AF_INET) {
    inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(&address_)->sin_addr, text.data(), text.size());
    return fmt::format("{}:{}", text.data(), port_);
  }
  inet_ntop(AF_INET6, &reinterpret_cast<const sockaddr_in6*>(&address_)->sin6_addr, text.data(), text.size());
  return fmt::format("[{}]:{}", text.data(), port_);
}

void Endpoint::fail(const std::string& cause) const {
  throw Failure(Failure::kNoAnswer, fmt::format("no answer from {} port {}: {}", host_, port_, cause));
}

void Endpoint::fail(int error) const {
  fail(error == ECONNREFUSED ? "nothing is listening there" : std::generic_category().message(error));
}

}  // namespace weft::ctl
