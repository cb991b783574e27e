#pragma once

#include <deque>
#include <memory>
#include <string>
#include <string_view>

#include "base/refusal.h"
#include "control/clients/peer.h"
#include "control/clients/performer.h"
#include "control/common/now.h"
#include "control/common/rate_limit.h"
#include "protocol/message.h"

namespace weft {

/// What all clients share: the time, the counts that `/server/status` reports, and the log's rate limit.
struct Commons {
  Now now;
  uint64_t received = 0;  ///< packets
  uint64_t refused = 0;
  uint64_t dropped = 0;  ///< packets and frames lost to a full queue
  uint64_t late = 0;
  uint64_t revision = 0;  ///< rises when a client changes what a saved state holds
  RateLimit log_limit{20, 1};

  /// Logs a warning, within the rate limit.
  void warn(std::string_view text);
};

/// Held by each piece of a client's work until it is in force. `/server/sync` waits for the last holder.
using SyncToken = std::shared_ptr<const void>;

/// One sender, and the ways to answer it.
class Client {
 public:
  Client(std::shared_ptr<Peer> peer, Commons& commons);

  [[nodiscard]] Peer& peer() const { return *peer_; }
  [[nodiscard]] bool local() const { return peer_->kind() == Peer::Kind::kLocal; }
  /// For the log: its name, if it gave one, and its address.
  [[nodiscard]] std::string label() const;

  void send(osc::ByteView packet);
  void send(osc::Writer& message) { send(message.bytes()); }

  /// Sends `/error` and logs it, both within their rate limits.
  void refuse(std::string_view address, const Refusal& refusal);
  /// False while `refuse` would send nothing, so that the work of wording a refusal can be saved.
  [[nodiscard]] bool hears_errors() const { return local() || error_limit_.open(commons_.now.seconds); }
  /// Just the `/error`. False if the rate limit held it back.
  bool tell_error(std::string_view address, const Refusal& error);
  void tell_late(double seconds);
  void tell_notice(std::string_view address, std::string_view text);

  [[nodiscard]] const SyncToken& ticket() const { return ticket_; }
  /// Has `reply` sent once every ticket given out so far is dropped.
  void sync(osc::ByteView reply);
  void answer_syncs();
  [[nodiscard]] size_t waiting_syncs() const { return syncs_.size(); }

  PerformerPtr performer;
  uint16_t reply_port = 0;  ///< that it has named
  double first_heard_seconds = 0;
  double last_heard_seconds = 0;
  bool permanent = false;  ///< a scene's stream target, which holds no lease
  bool leaving = false;    ///< has said bye, or its lease has run out
  bool gone = false;       ///< kept only by its work in progress
  size_t scheduled = 0;    ///< steps that wait for their timetag
  size_t in_flight = 0;    ///< transactions on their way to the engine and back
  size_t loads = 0;        ///< that it waits for

 private:
  struct Sync {
    std::weak_ptr<const void> earlier_work;
    osc::Bytes reply;
  };

  std::shared_ptr<Peer> peer_;
  Commons& commons_;
  RateLimit error_limit_{100, 20};
  RateLimit remark_limit_{100, 20};
  SyncToken ticket_ = std::make_shared<char>();
  std::deque<Sync> syncs_;
};

using ClientPtr = std::shared_ptr<Client>;

/// Slow work that a client waits for. When its last holder lets go, the client gets `/done ADDRESS`,
/// unless the work was refused or withdrawn.
class PendingDone {
 public:
  PendingDone(ClientPtr client, std::string address, SyncToken ticket)
      : client_(std::move(client)), address_(std::move(address)), ticket_(std::move(ticket)) {}
  PendingDone(const PendingDone&) = delete;
  PendingDone& operator=(const PendingDone&) = delete;
  ~PendingDone();

  void report_progress(float share);
  void refuse(const Refusal& refusal);

 private:
  ClientPtr client_;
  std::string address_;
  SyncToken ticket_;
  bool refused_ = false;
};

using PendingDonePtr = std::shared_ptr<PendingDone>;

}  // namespace weft
