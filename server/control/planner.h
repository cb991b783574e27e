#pragma once

#include <string>
#include <vector>

#include "control/arguments.h"
#include "control/hub.h"

namespace weft {

/// Checks the messages of one packet, and turns them into steps. Nothing takes effect here, except that
/// names are made and freed, which Ledger::undo takes back. Every method throws Refusal.
class Planner {
 public:
  Planner(Hub& hub, ClientPtr client) : hub_(hub), client_(std::move(client)) {}

  /// Starts the transaction that the next messages go to.
  void begin(osc::TimeTag time);
  void plan(const osc::Message& message);
  std::vector<TransactionPtr>& transactions() { return transactions_; }

  // For the server's commands
  [[nodiscard]] Hub& hub() const { return hub_; }
  [[nodiscard]] const ClientPtr& client() const { return client_; }
  /// The present transaction's time on the schedule's axis.
  [[nodiscard]] double when() const { return when_; }
  /// The same for a change of names, except that an immediate one holds whatever the wall clock does next.
  [[nodiscard]] double lasting_from() const { return transactions_.back()->timed() ? when_ : -HUGE_VAL; }
  void add(Step step);
  void add_effect(std::function<void()> effect) { add({.effect = std::move(effect)}); }
  /// What an address or a pattern stands for: at least one target.
  std::vector<Target> resolve(const std::string& address);
  osc::Pattern pattern(const std::string& text);
  /// Plans writes to the parameters among `targets`, or failing those, actions. Where a pattern gave
  /// several, those that take other arguments are passed over.
  void plan_writes(const std::vector<Target>& targets, Arguments arguments,
                   std::optional<double> glide_seconds = {});
  /// Where a file that the client names is written.
  [[nodiscard]] std::filesystem::path place_to_write(const std::string& name) const;
  [[nodiscard]] Refusal unknown(const std::string& address) const;

 private:
  void plan_write(const Target& target, Arguments arguments, std::optional<double> glide_seconds);
  void plan_file(Step& step, Arguments arguments);
  [[nodiscard]] Trust trust() const { return client_->local() ? Trust::kLocal : Trust::kNetwork; }
  [[nodiscard]] std::string nearest_address(const std::string& address) const;

  Hub& hub_;
  ClientPtr client_;
  std::vector<TransactionPtr> transactions_;
  double when_ = 0;
  size_t steps_ = 0;
  size_t patterns_ = 0;
  size_t saves_ = 0;
};

/// Whether `message` is one of the server's own replies, which it never answers.
bool is_reply(const osc::Message& message);

}  // namespace weft
