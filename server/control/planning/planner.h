#pragma once

#include <string>
#include <vector>

#include "control/common/arguments.h"
#include "control/planning/command_table.h"
#include "control/planning/file_access.h"
#include "control/schedule/scheduler.h"
#include "protocol/packet.h"

namespace weft {

class Planner;

/// Sees each message that is no command, before the planner looks its address up. Mappings implement it.
class MessageInterceptor {
 public:
  virtual ~MessageInterceptor() = default;

  /// Sees a bundle from a controller before its messages are planned. Returns false to have it dropped.
  virtual bool accepts_bundle(const Client& client, std::span<const osc::Message> messages) = 0;
  /// Adds the steps that `message` causes. Returns whether it takes messages at that address.
  virtual bool intercept(Planner& planner, const osc::Message& message) = 0;
  /// Whether it takes messages at `address`, or at another address in the same branch.
  [[nodiscard]] virtual bool listens_near(const std::string& address) const = 0;
};

/// What every Planner is made from. Others can only pass it on.
class PlanningContext {
 public:
  PlanningContext(const Engine& engine, AddressTree& tree, const Claims& claims, const CommandTable& commands,
                  const FileAccess& files, Scheduler& scheduler, const ControlClock& clock)
      : engine_(engine),
        tree_(tree),
        claims_(claims),
        commands_(commands),
        files_(files),
        scheduler_(scheduler),
        clock_(clock) {}

  /// Call once, before anything is planned.
  void set_interceptor(MessageInterceptor& interceptor) { interceptor_ = &interceptor; }

  /// Runs `plan` as if `client` had sent a packet for immediate effect, and submits its steps. If that is
  /// refused, nothing happens, and the refusal is returned.
  std::optional<Refusal> plan_now(const ClientPtr& client, const std::function<void(Planner&)>& plan) const;

 private:
  friend class Planner;

  const Engine& engine_;
  AddressTree& tree_;
  const Claims& claims_;
  const CommandTable& commands_;
  const FileAccess& files_;
  Scheduler& scheduler_;
  const ControlClock& clock_;
  MessageInterceptor* interceptor_ = nullptr;
};

/// Checks the messages of one packet against the tables and the claims, and turns them into transactions.
/// Any method may throw Refusal, and then the whole packet is dropped. So nothing takes effect here, except
/// that instruments' names are taken and freed, which `undo` reverses. While it lives, it takes the thread's
/// warnings for its client.
class Planner {
 public:
  Planner(const PlanningContext& context, ClientPtr client)
      : context_(context), client_(std::move(client)), performer_(client_->performer) {}

  /// Plans and submits a packet. If any of it is refused, none of it happens, and the client is told why.
  void execute(std::span<const osc::TimedMessages> groups);

  // The rest is for commands, mappings and presets, which add to the transaction that is being planned.

  [[nodiscard]] const ClientPtr& client() const { return client_; }
  [[nodiscard]] bool timed() const { return transactions_.back()->timed(); }
  /// When the transaction takes effect, in schedule seconds.
  [[nodiscard]] double at_seconds() const { return at_seconds_; }
  [[nodiscard]] int64_t frames_of(double seconds) const {
    return std::llround(seconds * context_.engine_.sample_rate());
  }

  // Addresses, as they are at `at_seconds`
  /// Counts against the limit on patterns in a packet.
  osc::Pattern parse_pattern(const std::string& text);
  /// What an address or a pattern stands for, which may be nothing.
  std::vector<Target> find_targets(const std::string& address);
  /// The same, but refuses if there is none.
  std::vector<Target> require_targets(const std::string& address);
  /// Whether it lies outside all of the server's branches, as a controller's own addresses do.
  [[nodiscard]] bool is_foreign(const std::string& address) const;
  /// Whether it lies below a name that no instrument has, but could be an address of one that is made later.
  [[nodiscard]] bool awaits_instrument(const std::string& address) const;
  /// The error for an address that does not exist. It suggests the nearest one that does.
  [[nodiscard]] Refusal unknown_address(const std::string& address) const;

  // Claims
  [[nodiscard]] Requester requester() const { return {performer_.get(), mapping_owner_.get()}; }
  /// Checks the rest of the packet as coming from `performer`, whom a hello in it makes the client.
  void act_as(PerformerPtr performer) { transactions_.back()->performer = performer_ = std::move(performer); }
  /// Refuses the packet if somebody else has claimed `target`.
  void require_unclaimed(const Target& target) const;
  /// True if somebody else has claimed `target`. The client will be told, but the packet goes on.
  bool skip_if_claimed(const Target& target);

  /// While it lives, the steps that are added come from a mapping of `owner`.
  class MappingScope {
   public:
    MappingScope(Planner& planner, PerformerPtr owner) : planner_(planner) {
      planner.mapping_owner_ = std::move(owner);
    }
    MappingScope(const MappingScope&) = delete;
    MappingScope& operator=(const MappingScope&) = delete;
    ~MappingScope() { planner_.mapping_owner_.reset(); }

   private:
    Planner& planner_;
  };

  // Steps
  void plan_message(const osc::Message& message);
  /// Writes to the parameters among `targets`, or if there are none, fires the actions. Where a pattern gave
  /// several, it skips those that take other arguments, or that others have claimed.
  void plan_writes(const std::vector<Target>& targets, Arguments arguments,
                   std::optional<double> glide_seconds = {});
  /// Writes to one parameter or fires one action, unless `skip_if_claimed`.
  void plan_write(const Target& target, Arguments arguments, std::optional<double> glide_seconds,
                  Values::Path glide_path = Values::Path::kStraight);
  NodePtr plan_start(const InstrumentType& type, const std::string& name);
  void plan_stop(const NodePtr& node);
  void add(Step step);
  /// Has the client told, at `address`, of the warnings since the last call, unless the packet is refused.
  void report_warnings(std::string_view address);
  void add_callback(std::function<void()> callback) { add({Callback{std::move(callback)}}); }

  /// Refuses if one more save would take the client past its limit on waiting loads and saves.
  void reserve_file_job();
  /// Holds the transaction back until the loads and saves that are under way have finished.
  void wait_for_file_jobs() { transactions_.back()->waits_for_file_jobs = true; }

 private:
  friend class PlanningContext;

  void begin_transaction(osc::TimeTag time);
  /// The time that a sender most likely means, if its clock is far from ours or counts from elsewhere.
  [[nodiscard]] osc::TimeTag meant_time(osc::TimeTag time) const;
  void submit();
  void undo();
  /// Left until `submit`, because an instrument may be made later in the packet than it is named as a source.
  void check_sources_exist(const Transaction& transaction);
  /// When an instrument's name comes or goes. An immediate change is put before all times, so that it holds
  /// even if the wall clock steps back.
  [[nodiscard]] double name_change_seconds() const { return timed() ? at_seconds_ : -HUGE_VAL; }
  [[nodiscard]] std::string nearest_address(const std::string& address) const;

  LoadFile plan_load(const Target& target, Arguments arguments) const;
  ExportFrame plan_export(const Target& target, Arguments arguments);
  [[nodiscard]] Target find_receiver(const std::string& name, const AssetFormat& format) const;

  const PlanningContext& context_;
  ClientPtr client_;
  PerformerPtr performer_;
  PerformerPtr mapping_owner_;
  WarningCollector warnings_;
  std::vector<std::pair<std::string, Warning>> warnings_by_address_;
  std::vector<TransactionPtr> transactions_;
  double at_seconds_ = 0;
  /// The packet has a mapped address. A controller bundles all its sensors, so its other addresses are no
  /// mistake, and are ignored.
  bool from_controller_ = false;
  std::string refused_address_;  ///< if a refusal is about another message than the one being planned
  const Claim* last_reported_claim_ = nullptr;
  size_t step_count_ = 0;
  size_t pattern_count_ = 0;
  size_t save_count_ = 0;
};

}  // namespace weft
