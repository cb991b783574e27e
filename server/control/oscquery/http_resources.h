#pragma once

#include <functional>
#include <string>

#include "control/common/worker.h"

namespace weft {

struct Hub;

struct WebReply {
  int status = 200;
  std::string type = "application/json";
  std::string body;

  /// `{"error": TEXT}`
  static WebReply refusal(int status, const std::string& text);
  static WebReply refusal(const Refusal& refusal);
};

/// What HTTP serves of the address space: OSCQuery, pictures and uploads. It knows no sockets.
class HttpResources {
 public:
  /// Is called once, at once or from `poll`.
  using Respond = std::function<void(WebReply)>;
  static constexpr std::string_view kUploads = "/server/upload/";

  explicit HttpResources(Hub& hub) : hub_(hub) {}

  /// `path` and `query` have been decoded.
  void get(const std::string& path, const std::string& query, const Respond& respond);
  /// Throws Refusal, so that a file can be turned down before it is received.
  static void check_upload(const std::string& name);
  void upload(const std::string& name, std::string bytes, const Respond& respond);

  void poll() { worker_.poll(); }
  [[nodiscard]] bool busy() const { return worker_.busy() > 0; }

 private:
  void send_picture(const std::string& path, const Respond& respond);
  void respond_later(std::function<WebReply()> work, const Respond& respond);

  Hub& hub_;
  Worker worker_;
};

}  // namespace weft
