#pragma once

#include <array>
#include <deque>
#include <memory>
#include <set>
#include <string>
#include <string_view>

#include "base/refusal.h"
#include "base/warnings.h"
#include "control/clients/peer.h"
#include "control/clients/performer.h"
#include "control/common/counters.h"
#include "control/common/limited_log.h"
#include "protocol/message.h"

namespace weft {

/// The replies that belong to no one command. Each command declares its own (see ServerCommand).
namespace replies {
constexpr std::string_view kError = "/error";
constexpr std::string_view kNotice = "/notice";
constexpr std::string_view kDone = "/done";
constexpr std::string_view kProgress = "/progress";
constexpr std::string_view kLate = "/late";
constexpr std::string_view kExpired = "/expired";
inline constexpr std::array kAll = {kError, kNotice, kDone, kProgress, kLate, kExpired};
}  // namespace replies

/// What every Client needs from the server. All of it outlives the clients.
struct ClientContext {
  const ControlClock& clock;
  ServerCounters& counters;
  LimitedLog& log;
};

/// Each piece of a client's work holds a copy of this until it is in force. `/server/sync` replies once the
/// last copy is gone.
using SyncToken = std::shared_ptr<const void>;

/// One sender: the ways to reply to it, and how much of the server's queues it is using.
class Client {
 public:
  Client(std::shared_ptr<Peer> peer, const ClientContext& context);

  [[nodiscard]] Peer& peer() const { return *peer_; }
  [[nodiscard]] bool local() const { return peer_->kind() == Peer::Kind::kLocal; }
  /// For the log: its name, if it gave one, and its address.
  [[nodiscard]] std::string label() const;

  void send(osc::ByteView packet);
  void send(osc::Writer& message) { send(message.bytes()); }
  void send_done(std::string_view address) { send(osc::Writer(replies::kDone).text(address)); }

  // These are rate-limited.
  /// Counts the refusal, sends it as `/error`, and logs it.
  void refuse(std::string_view address, const Refusal& refusal);
  /// Only sends `/error`. False if the rate limit held it back.
  bool send_error(std::string_view address, const Refusal& error);
  /// False while an `/error` would be held back, so that a caller can skip the work of wording one.
  [[nodiscard]] bool can_send_error() const {
    return local() || error_limit_.has_room(context_.clock.seconds());
  }
  /// Logs `text`, and sends it as `/notice`.
  void notify(std::string_view address, std::string_view text);
  /// The same, unless the client has been warned on that topic at that address.
  void notify_once(std::string_view address, const Warning& warning);
  /// Only sends `/notice`.
  void send_notice(std::string_view address, std::string_view text);
  void send_late(double seconds);

  [[nodiscard]] const SyncToken& sync_token() const { return sync_token_; }
  /// Queues `reply` until all work that holds an earlier token is in force.
  void add_sync(osc::ByteView reply);
  void answer_finished_syncs();
  [[nodiscard]] size_t waiting_syncs() const { return syncs_.size(); }

  PerformerPtr performer;
  uint16_t reply_port = 0;  ///< as given in its hello
  double first_packet_seconds = 0;
  double last_packet_seconds = 0;
  bool permanent = false;  ///< a scene's `[[stream]]` target, which needs no lease
  bool leaving = false;    ///< it has said bye, or its lease has run out
  bool removed = false;    ///< no longer in the registry; only its unfinished work refers to it
  /// It is playing a saved state, whose mappings and sources may name instruments that no longer exist.
  bool restoring = false;
  /// It plays a scene or a score. It gets every notice, and logs each itself, with its line.
  bool logs_notices = false;
  bool yields = false;  ///< it writes for a mapping that has `yield`

  size_t scheduled_steps = 0;         ///< that wait for their timetag
  size_t transactions_in_flight = 0;  ///< on their way to the engine and back
  size_t pending_file_jobs = 0;       ///< loads and saves

 private:
  struct Sync {
    std::weak_ptr<const void> earlier_work;
    osc::Bytes reply;
  };

  std::shared_ptr<Peer> peer_;
  ClientContext context_;
  RateLimit error_limit_{100, 20};
  RateLimit notice_limit_{100, 20};      ///< for `/notice` and `/late`
  std::set<std::string> warned_topics_;  ///< each after its address
  SyncToken sync_token_ = std::make_shared<char>();
  std::deque<Sync> syncs_;
};

using ClientPtr = std::shared_ptr<Client>;

/// A sender for the server's own messages. It is in no registry.
ClientPtr make_internal_client(const ClientContext& context);

}  // namespace weft
