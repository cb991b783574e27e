#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "clients/weftctl/endpoint.h"

namespace weft::ctl {

struct HttpPost {
  std::string path;  ///< not yet percent-encoded
  std::string key;   ///< may be empty
  uint64_t body_bytes;
  /// Returns the next part of the body, and nothing at its end.
  std::function<std::string_view()> read_body;
};

struct HttpReply {
  int status;
  std::string body;
};

/// Sends the body only once the server has accepted the headers, so that a refusal comes at once. Throws a
/// Failure if the server is silent, or does not speak HTTP. It has the process ignore SIGPIPE.
HttpReply http_post(const Endpoint& server, const HttpPost& post, double timeout_seconds);

}  // namespace weft::ctl
