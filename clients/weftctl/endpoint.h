#pragma once

#include <sys/socket.h>

#include <string>

namespace weft::ctl {

/// One of the server's ports.
class Endpoint {
 public:
  /// Prefers IPv4. Throws as `fail` does if `host` is unknown.
  Endpoint(const std::string& host, int port);

  [[nodiscard]] int family() const { return address_.ss_family; }
  /// Returns 0, or the error's number.
  [[nodiscard]] int connect(int socket) const;
  /// As a URL has it, such as "127.0.0.1:9771" or "[::1]:9771".
  [[nodiscard]] std::string numeric_name() const;

  /// Throws a Failure which says that there is no answer from here, and why.
  [[noreturn]] void fail(const std::string& cause) const;
  /// The same for an `errno`.
  [[noreturn]] void fail(int error) const;

 private:
  std::string host_;
  int port_;
  sockaddr_storage address_{};
  socklen_t address_bytes_ = 0;
};

double steady_seconds();

}  // namespace weft::ctl
