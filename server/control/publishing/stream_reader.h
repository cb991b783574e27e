#pragma once

#include <functional>
#include <map>
#include <vector>

#include "control/clients/client.h"
#include "control/tree/node.h"
#include "engine/engine.h"

namespace weft {

/// A client that waits for a stream's next frame.
struct FrameRecipient {
  ClientPtr client;
  SyncToken sync_token;  ///< null for a subscription

  [[nodiscard]] bool is_query() const { return sync_token != nullptr; }
};

/// Fetches stream frames from the audio thread. One capture serves everybody who is waiting for that stream.
/// Requests are dropped if the instrument is removed first.
class StreamReader {
 public:
  using Callback = std::function<void(const Target&, std::span<const float> frame)>;
  using Send = std::function<void(const Target&, const Snapshot&, std::vector<FrameRecipient>)>;

  explicit StreamReader(Engine& engine) : engine_(engine) {}

  void request_for_client(const Target& stream, FrameRecipient recipient);
  /// Calls `callback` once, with the next frame.
  void request(const Target& stream, Callback callback);
  /// The same, but it replaces the callback of an earlier `request_latest` that is still waiting. This is for
  /// a caller that asks on a timer, and may ask faster than frames come.
  void request_latest(const Target& stream, Callback callback);

  /// Passes each frame that the engine has returned to its callbacks, and to `send` for its clients.
  void receive_frames(const Send& send);
  /// Asks the engine for the frames that are wanted. Returns whether any is still to come back.
  bool post_requests();

 private:
  struct Waiters {
    std::vector<FrameRecipient> clients;
    bool has_callbacks = false;

    [[nodiscard]] bool any() const { return has_callbacks || !clients.empty(); }
  };

  /// The engine borrows the Snapshot part while `in_flight` has anybody.
  struct Feed : Snapshot {
    Target target;
    Waiters queued;     ///< for the next capture
    Waiters in_flight;  ///< for the capture that the engine has
    Callback latest_callback;
    std::vector<Callback> callbacks;
  };

  Feed& feed_of(const Target& stream);

  Engine& engine_;
  std::map<TargetKey, Feed> feeds_;
};

}  // namespace weft
