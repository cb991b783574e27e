#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "clients/weftctl/command_line.h"
#include "clients/weftctl/link.h"
#include "clients/weftctl/output.h"

namespace weft::ctl {

/// A Link that has said hello, and that deals with what may come at any time: it prints a notice, and throws
/// an error as a Failure.
class Session {
 public:
  /// `key` may be empty. `output` must outlive this.
  Session(const Request& request, const std::string& key, const Output& output);

  void send(const osc::Message& message) { link_.send(message); }
  /// The next reply, or nothing if there is none yet.
  std::optional<osc::Message> receive();

  /// Sends `message`, and passes on the replies that come before it is in force.
  void converse(
      const osc::Message& message,
      const std::function<void(const osc::Message&)>& on_reply = [](const osc::Message& /*reply*/) {});
  /// What an address, a pattern or a branch stands for.
  std::vector<AddressInfo> list(const std::string& pattern);

 private:
  Link link_;
  const Output& output_;
};

/// For a client that the server turns away.
Failure not_admitted();

}  // namespace weft::ctl
