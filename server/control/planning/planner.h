#pragma once

#include <string>
#include <vector>

#include "control/common/arguments.h"
#include "control/hub.h"

namespace weft {

/// Checks the messages of one packet, and turns them into steps. Nothing takes effect here, except that
/// names are made and freed, which Ledger::undo takes back. Every method throws Refusal.
class Planner {
 public:
  Planner(Hub& hub, ClientPtr client)
      : hub_(hub), client_(std::move(client)), performer_(client_->performer) {}

  /// Starts the transaction that the next messages go to.
  void begin(osc::TimeTag time);
  void plan(const osc::Message& message);
  /// Controllers bundle all their sensors. In a packet that has one that is mapped, the others are no
  /// mistake.
  void expect_controller() { from_controller_ = true; }
  /// Ends the plan, one way or the other.
  void submit();
  void undo();
  /// The address that `submit` refused, if it was for one.
  [[nodiscard]] const std::string& blamed() const { return blamed_; }

  // For the server's commands
  [[nodiscard]] Hub& hub() const { return hub_; }
  [[nodiscard]] const ClientPtr& client() const { return client_; }
  /// The present transaction's time on the schedule's axis.
  [[nodiscard]] double when() const { return when_; }
  /// The same for a change of names, except that an immediate one holds whatever the wall clock does next.
  [[nodiscard]] double lasting_from() const { return timed() ? when_ : -HUGE_VAL; }
  [[nodiscard]] bool timed() const { return transactions_.back()->timed(); }
  /// Has the present transaction wait for the loads that are under way.
  void wait_for_loads() { transactions_.back()->waits_for_loads = true; }
  void count_save();

  /// After a hello, the rest of its packet is from whoever the client is about to become.
  void act_as(PerformerPtr performer) { transactions_.back()->performer = performer_ = std::move(performer); }
  [[nodiscard]] Requester actors() const { return {performer_.get(), patron_.get()}; }
  void check_claim(const Target& target) const;
  /// Whether somebody else has claimed it. If so the client is told, and the rest goes on.
  bool passes_over(const Target& target);

  /// While it lives, steps come from a mapping that `patron` made.
  class Patronage {
   public:
    Patronage(Planner& planner, PerformerPtr patron) : planner_(planner) {
      planner.patron_ = std::move(patron);
    }
    Patronage(const Patronage&) = delete;
    Patronage& operator=(const Patronage&) = delete;
    ~Patronage() { planner_.patron_.reset(); }

   private:
    Planner& planner_;
  };
  void add(Step step);
  void add_effect(std::function<void()> effect) { add({.effect = std::move(effect)}); }
  /// For one that takes room which the rest of the packet, or others before its timetag, may have taken by
  /// then. If it throws a Refusal, the client is told.
  void add_refusable_effect(const char* address, std::function<void()> effect);
  /// What an address or a pattern stands for: at least one target.
  std::vector<Target> resolve(const std::string& address);
  /// The same, or none.
  std::vector<Target> matches(const std::string& address);
  osc::Pattern pattern(const std::string& text);
  /// Whether it is outside all of the server's branches.
  [[nodiscard]] bool is_foreign(const std::string& address) const;
  /// Plans writes to the parameters among `targets`, or failing those, actions. Where a pattern gave
  /// several, those that take other arguments, or that others have claimed, are passed over.
  void plan_writes(const std::vector<Target>& targets, Arguments arguments,
                   std::optional<double> glide_seconds = {});
  void plan_unless_claimed(const Target& target, Arguments arguments, std::optional<double> glide_seconds);
  [[nodiscard]] std::filesystem::path find_file(const std::string& name) const;
  /// Where a file that the client names is written.
  [[nodiscard]] std::filesystem::path place_to_write(const std::string& name) const;
  [[nodiscard]] Refusal unknown(const std::string& address) const;

 private:
  void plan_write(const Target& target, Arguments arguments, std::optional<double> glide_seconds);
  void plan_file(Step& step, Arguments arguments);
  void plan_handing(Step& step, const std::string& name);
  /// An instrument that is listened to may be made later in the same packet.
  void check_listening(const Transaction& transaction);
  [[nodiscard]] Trust trust() const { return client_->local() ? Trust::kLocal : Trust::kNetwork; }
  [[nodiscard]] std::string nearest_address(const std::string& address) const;

  Hub& hub_;
  ClientPtr client_;
  PerformerPtr performer_;
  PerformerPtr patron_;
  std::string blamed_;
  bool from_controller_ = false;
  const Claim* last_passed_ = nullptr;
  std::vector<TransactionPtr> transactions_;
  double when_ = 0;
  size_t steps_ = 0;
  size_t patterns_ = 0;
  size_t saves_ = 0;
};

/// Whether `message` is one of the server's own replies, which it never answers.
bool is_reply(const osc::Message& message);

}  // namespace weft
