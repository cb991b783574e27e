#include "control/planning/planner.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"
#include "base/text.h"
#include "instruments/catalogue.h"

namespace weft {

std::optional<Refusal> PlanningContext::plan_now(const ClientPtr& client,
                                                 const std::function<void(Planner&)>& plan) const {
  Planner planner(*this, client);
  try {
    planner.begin_transaction({});
    plan(planner);
    planner.report_warnings("/");
    planner.submit();
    return std::nullopt;
  } catch (const Refusal& refusal) {
    planner.undo();
    return refusal;
  }
}

void Planner::execute(std::span<const osc::TimedMessages> groups) {
  const auto is_mapped = [&](const osc::Message& message) {
    return context_.interceptor_->listens_near(message.address);
  };
  from_controller_ = std::ranges::any_of(groups, [&](const osc::TimedMessages& group) {
    return group.messages.size() > 1 && std::ranges::any_of(group.messages, is_mapped);
  });
  std::string_view address;
  const auto refuse = [&](const Refusal& refusal) {
    undo();
    client_->refuse(refused_address_.empty() ? address : refused_address_, refusal);
  };
  try {
    for (const osc::TimedMessages& group : groups) {
      if (group.messages.empty()) continue;
      address = group.messages[0].address;
      begin_transaction(meant_time(group.time));
      report_warnings("/");
      if (from_controller_ && !context_.interceptor_->accepts_bundle(*client_, group.messages)) {
        report_warnings(address);
        continue;
      }
      for (const osc::Message& message : group.messages) {
        address = message.address;
        plan_message(message);
        report_warnings(address);
      }
    }
    submit();
  } catch (const Refusal& refusal) {
    refuse(refusal);
  } catch (const std::bad_alloc&) {
    refuse(Refusal(Fault::kLimit, "there is not enough memory"));
  }
}

osc::TimeTag Planner::meant_time(osc::TimeTag time) const {
  constexpr double kYearSeconds = 365.0 * 86400;
  const osc::TimeTag now = context_.clock_.now().wall;
  if (time.immediate() || std::abs(time.seconds_since(now)) < kYearSeconds) return time;
  const osc::TimeTag since_1970{time.ticks + osc::TimeTag::from_unix(0).ticks};
  if (std::abs(since_1970.seconds_since(now)) <= limits::kMaxSecondsAhead) {
    warn("your timetags count from 1970, and OSC's count from 1900; they are read as you mean them");
    return since_1970;
  }
  warn(
      "a bundle is stamped {} s, over a year from the server's clock, so such bundles apply at once; to "
      "schedule "
      "them, count from 1900, and not from the sender's start",
      time.ticks >> 32);
  return {};
}

void Planner::report_warnings(std::string_view address) {
  if (warnings_.empty()) return;
  for (Warning& warning : warnings_.take()) warnings_by_address_.emplace_back(address, std::move(warning));
}

void Planner::begin_transaction(osc::TimeTag time) {
  const double ahead_seconds = time.immediate() ? 0 : time.seconds_since(context_.clock_.now().wall);
  if (ahead_seconds > limits::kMaxSecondsAhead) {
    throw Refusal(Fault::kLimit,
                  "the bundle is stamped {:.0f} s ahead, and the limit is {:.0f} s: check that the sender's "
                  "clock agrees with the server's, and that its timetags count from 1900",
                  ahead_seconds, limits::kMaxSecondsAhead);
  }
  Transaction& transaction = *transactions_.emplace_back(std::make_unique<Transaction>());
  transaction.client = client_;
  transaction.performer = performer_;
  if (ahead_seconds > 0) {
    transaction.time = time;
  } else {
    transaction.sync_token = client_->sync_token();
    if (ahead_seconds < 0)
      add_callback([client = client_, ahead_seconds] { client->send_late(-ahead_seconds); });
  }
  at_seconds_ = context_.clock_.schedule_seconds(transaction.time);
}

void Planner::add(Step step) {
  WEFT_ASSERT(!transactions_.empty());
  if (const auto* load = step.as<LoadFile>()) load->target.node->prepare_for(*load->source);
  step.mapping_owner = mapping_owner_;
  step.echo_to_sender = step.echo_to_sender || mapping_owner_;
  transactions_.back()->steps.push_back(std::move(step));
  if (++step_count_ > limits::kMaxStepsPerPacket && !client_->local())
    throw Refusal(Fault::kLimit, "the packet comes to more than {} messages", limits::kMaxStepsPerPacket);
}

void Planner::reserve_file_job() {
  if (client_->local() || client_->pending_file_jobs + ++save_count_ <= limits::kMaxWaitingLoads) return;
  throw Refusal(Fault::kLimit, "{} of your loads and saves are waiting already; wait for /done",
                limits::kMaxWaitingLoads);
}

void Planner::check_sources_exist(const Transaction& transaction) {
  for (const Step& step : transaction.steps) {
    const auto* load = step.as<LoadFile>();
    // Only what the client itself has named is checked: a preset or a saved state may wait for its source.
    if (load == nullptr || load->source->instrument.empty() || step.echo_to_sender || client_->restoring)
      continue;
    if (context_.tree_.find_node(load->source->instrument,
                                 context_.clock_.schedule_seconds(transaction.time)))
      continue;
    refused_address_ = load->target.address();
    throw Refusal(Fault::kValue, "it cannot listen to '{}', which is no instrument, built-in sound or file",
                  load->source->instrument);
  }
}

void Planner::submit() {
  for (const TransactionPtr& transaction : transactions_) check_sources_exist(*transaction);
  context_.scheduler_.check_room(transactions_);
  for (const auto& [address, warning] : warnings_by_address_) client_->notify_once(address, warning);
  for (TransactionPtr& transaction : std::exchange(transactions_, {})) {
    if (!transaction->steps.empty()) context_.scheduler_.submit(std::move(transaction));
  }
}

void Planner::undo() {
  for (size_t i = transactions_.size(); i-- > 0;) context_.scheduler_.discard(*transactions_[i]);
}

void Planner::require_unclaimed(const Target& target) const {
  if (const Claim* claim = context_.claims_.blocking(*target.node, *target.entry, requester()))
    throw claim_refusal(target.address(), *claim);
}

bool Planner::skip_if_claimed(const Target& target) {
  const Claim* claim = context_.claims_.blocking(*target.node, *target.entry, requester());
  // A pattern may meet one claim at many addresses, which is worth only one error.
  if (claim != nullptr && std::exchange(last_reported_claim_, claim) != claim) {
    add_callback([client = client_, address = target.address(),
                  refusal = claim_refusal(target.address(), *claim)] { client->refuse(address, refusal); });
  }
  return claim != nullptr;
}

osc::Pattern Planner::parse_pattern(const std::string& text) {
  if (++pattern_count_ > limits::kMaxPatternsPerPacket && !client_->local())
    throw Refusal(Fault::kLimit, "the packet has more than {} patterns", limits::kMaxPatternsPerPacket);
  return make_pattern(text);
}

std::vector<Target> Planner::find_targets(const std::string& address) {
  if (auto target = context_.tree_.find(address, at_seconds_)) return {std::move(*target)};
  if (!osc::is_pattern(address)) return {};
  return context_.tree_.match(parse_pattern(address), at_seconds_);
}

std::vector<Target> Planner::require_targets(const std::string& address) {
  std::vector<Target> targets = find_targets(address);
  if (targets.empty()) throw unknown_address(address);
  return targets;
}

bool Planner::is_foreign(const std::string& address) const {
  const std::string_view branch = branch_of(address);
  return !osc::is_pattern(address) && !context_.commands_.has_branch(branch) &&
         !context_.tree_.find_node(branch, at_seconds_);
}

bool Planner::awaits_instrument(const std::string& address) const {
  const std::string name(branch_of(address));
  if (!address.starts_with('/') || context_.tree_.find_node(name, at_seconds_)) return false;
  if (osc::is_pattern(name) || name.empty()) return may_match_future_instrument(make_pattern(address));
  return is_plain_name(name) && !is_reserved_name(name) &&
         may_match_future_instrument(make_pattern("/*" + address.substr(name.size() + 1)));
}

Refusal Planner::unknown_address(const std::string& address) const {
  if (!client_->can_send_error()) return {Fault::kUnknown, "unknown address"};
  const std::string name(branch_of(address));
  if (std::ranges::count(catalogue(), name, &InstrumentType::name) > 0 &&
      !context_.tree_.find_node(name, at_seconds_)) {
    const auto& nodes = context_.tree_.nodes();
    const auto other = std::ranges::find_if(nodes, [&](const NodePtr& node) {
      return node->is_instrument() && node->type->name == name && node->exists_at(at_seconds_);
    });
    return {Fault::kUnknown, "there is no instrument called '{0}'; make one with /server/new {0} {0}{1}",
            name, other != nodes.end() ? ", or use /" + (*other)->name : ""};
  }
  return {Fault::kUnknown, "{} '{}'; the nearest is {}",
          osc::is_pattern(address) ? "nothing matches" : "there is no address", printable(address, 200),
          nearest_address(address)};
}

// Finds the nearest branch first, and then looks only there: comparing with every address would be slow.
std::string Planner::nearest_address(const std::string& address) const {
  const AddressTree& tree = context_.tree_;
  std::vector<std::string> branches = {"server"};
  for (const NodePtr& node : tree.nodes()) {
    if (node->exists_at(at_seconds_)) branches.push_back(node->name);
  }
  const std::vector<std::string_view> parts = split(address, "/");
  const NodePtr node = tree.find_node(nearest_word(parts.empty() ? "" : parts[0], branches), at_seconds_);
  std::vector<std::string> addresses;
  for (const ServerCommand& command : context_.commands_.all()) addresses.push_back(command.address);
  for (size_t i = 0; node && i < node->table.entries().size(); ++i) {
    const Entry& entry = node->table.entries()[i];
    if (entry.has_address()) addresses.push_back(node->address(entry));
  }
  return nearest_word(address, addresses);
}

}  // namespace weft
