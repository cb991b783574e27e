#pragma once

#include "support/process.h"

namespace weft::test {

/// Network and mount namespaces that last as long as this does. They have no way out.
class Machine {
 public:
  /// The second and later ones are made inside the user namespace of the `first`.
  explicit Machine(const Machine* first = nullptr)
      : holder_(first != nullptr
                    ? first->inside({"unshare", "--net", "sh", "-c", kHold})
                    : Words{"unshare", "--map-root-user", "--net", "--mount", "sh", "-c", kHold}) {}

  /// False where the system allows no user namespaces.
  bool ready() { return holder_.await_output("ready"); }
  [[nodiscard]] std::string id() const { return std::to_string(std::stoi(holder_.output())); }
  [[nodiscard]] Words inside(Words command) const {
    command.insert(command.begin(),
                   {"nsenter", "--target", id(), "--user", "--net", "--mount", "--preserve-credentials"});
    return command;
  }
  [[nodiscard]] int shell(const std::string& script) const {
    return run(inside({"sh", "-ec", "PATH=$PATH:/usr/sbin:/sbin; " + script})).status;
  }

 private:
  static constexpr const char* kHold = "echo $$ ready; exec sleep 200";
  Process holder_;
};

}  // namespace weft::test
