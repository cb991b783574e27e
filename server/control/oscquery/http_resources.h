#pragma once

#include <functional>
#include <string>

#include "control/common/worker.h"
#include "control/planning/command_table.h"
#include "control/publishing/stream_reader.h"
#include "control/tree/address_tree.h"

namespace weft {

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
  /// Is called once: before the request's own call returns, or from a later `poll`.
  using Respond = std::function<void(WebReply)>;
  static constexpr std::string_view kUploads = "/server/upload/";

  /// `state_folder` may be empty, and uploads are then kept in memory.
  HttpResources(const Engine& engine, const AddressTree& tree, const CommandTable& commands,
                StreamReader& streams, MediaLibrary& media, std::filesystem::path state_folder,
                const ControlClock& clock)
      : engine_(engine),
        tree_(tree),
        commands_(commands),
        streams_(streams),
        media_(media),
        state_folder_(std::move(state_folder)),
        clock_(clock) {}

  /// `path` and `query` have been decoded.
  void get(const std::string& path, const std::string& query, const Respond& respond);
  /// Throws Refusal, so that a file can be turned down before it is received.
  static void check_upload(const std::string& name);
  void upload(const std::string& name, std::string bytes, const Respond& respond);

  void poll() { worker_.poll(); }
  [[nodiscard]] bool busy() const { return worker_.pending() > 0; }

 private:
  void send_picture(const std::string& path, const Respond& respond);
  void respond_later(std::function<WebReply()> work, const Respond& respond);

  const Engine& engine_;
  const AddressTree& tree_;
  const CommandTable& commands_;
  StreamReader& streams_;
  MediaLibrary& media_;
  std::filesystem::path state_folder_;
  const ControlClock& clock_;
  Worker worker_;
};

}  // namespace weft
