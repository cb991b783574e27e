#pragma once

#include <future>
#include <optional>
#include <string>

#include "net/asio.h"

namespace weft {

/// Finds a host's address. A name is looked up on a thread of its own, because with no network that can take
/// many seconds.
class HostLookup {
 public:
  struct Result {
    std::optional<asio::ip::address> address;
    std::string failure;  ///< why there is none
  };

  /// `host` is a name or a number; an IPv6 one may be in brackets.
  explicit HostLookup(const std::string& host);

  /// Nothing if the lookup has not ended within `seconds`.
  [[nodiscard]] std::optional<Result> wait(double seconds) const;

 private:
  std::shared_future<Result> result_;
};

}  // namespace weft
