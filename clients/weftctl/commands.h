#pragma once

#include <string>
#include <vector>

#include "clients/weftctl/link.h"

namespace weft::ctl {

// Each prints its result, and throws std::runtime_error with the server's words if it is refused.

/// `key` may be empty.
void hello(Link& link, const std::string& name, const std::string& key);
/// Returns once the message is in force. Words that read as numbers are sent as numbers, unless they
/// are in double quotes.
void send(Link& link, const std::string& address, const std::vector<std::string>& words);
void get(Link& link, const std::vector<std::string>& patterns);
void list(Link& link, const std::string& pattern);
void status(Link& link);

struct WatchRequest {
  std::vector<std::string> patterns;
  double hz = 10;
  int count = 0;       ///< lines; 0 for no end
  double seconds = 0;  ///< likewise
};

/// Prints a line for each whole frame and each change, until its end or SIGINT.
void watch(Link& link, const WatchRequest& request);

}  // namespace weft::ctl
