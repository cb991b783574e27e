#pragma once

#include <cmath>
#include <memory>
#include <string>

namespace weft {

/// Who a client is, as far as claims and mappings go. It can outlast the client, and pass to one that
/// says hello from the same host under the same name.
struct Performer {
  std::string name;
  std::string host;
  /// While it has no client: when its claims lapse.
  double lapses_seconds = HUGE_VAL;
  bool overrules_claims = false;  ///< the server itself, when it reloads the scene or renews an instrument

  [[nodiscard]] std::string label() const {
    return name.empty() ? "a client on " + host : "'" + name + "' on " + host;
  }
};

using PerformerPtr = std::shared_ptr<Performer>;

/// A pattern of addresses that only its holder may write.
struct Claim;

}  // namespace weft
