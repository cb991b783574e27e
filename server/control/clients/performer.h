#pragma once

#include <cmath>
#include <memory>
#include <string>

namespace weft {

/// The identity that owns claims and mappings. It is separate from Client because it can outlast a
/// connection: a client that says hello from the same host under the same name takes it over.
struct Performer {
  std::string name;  ///< empty until it says hello
  std::string host;
  /// When its claims end. Finite only while it has no client.
  double expires_seconds = HUGE_VAL;
  /// True for the server itself, when it reloads the scene or replaces a failed instrument.
  bool overrides_claims = false;

  /// For error messages.
  [[nodiscard]] std::string label() const {
    return name.empty() ? "a client on " + host : "'" + name + "' on " + host;
  }
};

using PerformerPtr = std::shared_ptr<Performer>;

}  // namespace weft
