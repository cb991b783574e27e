#include "control/schedule/scheduler.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"

namespace weft {
namespace {

/// How long before its time a transaction goes to the engine, beyond two of the device's buffers. The
/// control thread may stall for this long and make nothing late.
constexpr double kPostAheadSeconds = 0.15;
/// How long before its time a transaction's files are loaded.
constexpr double kLoadAheadSeconds = 10;
constexpr size_t kMaxBacklog = 131072;

TransactionPtr take_first(std::multimap<double, TransactionPtr>& queue) {
  return std::move(queue.extract(queue.begin()).mapped());
}

void uncount_scheduled_steps(const Transaction& transaction) {
  WEFT_ASSERT(transaction.client->scheduled_steps >= transaction.counted_steps);
  transaction.client->scheduled_steps -= transaction.counted_steps;
}

}  // namespace

Scheduler::Scheduler(Engine& engine, AddressTree& tree, const Claims& claims, FileJobs& files,
                     StateMirror& mirror, const ControlClock& clock, ServerCounters& counters)
    : engine_(engine),
      tree_(tree),
      claims_(claims),
      files_(files),
      mirror_(mirror),
      clock_(clock),
      counters_(counters),
      clock_map_(engine.sample_rate()) {}

void Scheduler::check_room(std::span<const TransactionPtr> transactions) const {
  size_t timed_steps = 0;
  for (const TransactionPtr& transaction : transactions) {
    const Client& client = *transaction->client;
    if (client.local()) return;
    if (transaction->timed()) timed_steps += transaction->steps.size();
    if (transaction->timed() && client.scheduled_steps + timed_steps > limits::kMaxScheduled) {
      throw Refusal(Fault::kLimit, "your schedule is full: a client may have {} messages waiting",
                    limits::kMaxScheduled);
    }
    if (!transaction->timed() && client.pending_file_jobs >= limits::kMaxWaitingLoads &&
        FileJobs::needs_load(*transaction)) {
      throw Refusal(Fault::kLimit, "{} of your loads and saves are waiting already; wait for /done",
                    client.pending_file_jobs);
    }
    // With the backlog full, only clients that have more than an equal share of it are refused.
    if (backlog_.size() >= kMaxBacklog &&
        client.transactions_in_flight >= kMaxBacklog / limits::kMaxClients &&
        std::ranges::any_of(transaction->steps, &Step::is_for_engine)) {
      ++counters_.dropped;
      throw Refusal(Fault::kLimit, "commands are arriving faster than the audio thread takes them");
    }
  }
}

void Scheduler::submit(TransactionPtr transaction) {
  if (!transaction->timed()) return start_load(std::move(transaction));
  WEFT_ASSERT(transaction->client != nullptr);
  transaction->schedule_epoch = schedule_epoch_;
  transaction->counted_steps = transaction->steps.size();
  transaction->client->scheduled_steps += transaction->counted_steps;
  const double seconds = clock_.schedule_seconds(transaction->time);
  (FileJobs::needs_load(*transaction) ? awaiting_load_ : schedule_).emplace(seconds, std::move(transaction));
  advance_schedule();
}

void Scheduler::start_load(TransactionPtr transaction) {
  files_.load(
      std::move(transaction), [this](TransactionPtr loaded) { finish_load(std::move(loaded)); },
      [this](TransactionPtr failed) { abandon(std::move(failed)); });
}

void Scheduler::finish_load(TransactionPtr transaction) {
  if (!transaction->timed()) return post(std::move(transaction));
  const bool cleared_meanwhile = transaction->schedule_epoch != schedule_epoch_;
  if (cleared_meanwhile) return abandon(std::move(transaction));
  const double seconds = clock_.schedule_seconds(transaction->time);
  schedule_.emplace(seconds, std::move(transaction));
}

void Scheduler::advance_schedule() {
  const double now = clock_.schedule_seconds();
  while (!awaiting_load_.empty() && awaiting_load_.begin()->first < now + kLoadAheadSeconds)
    start_load(take_first(awaiting_load_));
  const double horizon = now + kPostAheadSeconds + 2 * longest_callback_seconds_ + output_delay_seconds_;
  while (clock_map_.running() && !schedule_.empty() && schedule_.begin()->first < horizon) {
    TransactionPtr transaction = take_first(schedule_);
    transaction->frame = clock_map_.frame_at(transaction->time.plus(-output_delay_seconds_));
    post(std::move(transaction));
  }
}

void Scheduler::clear_schedule() {
  ++schedule_epoch_;
  schedule_.merge(awaiting_load_);
  // The latest first, so that a name that is freed and made again is undone in reverse order.
  while (!schedule_.empty()) abandon(std::move(schedule_.extract(std::prev(schedule_.end())).mapped()));
}

bool Scheduler::blocked_by_claim(const Transaction& transaction, const Step& step) const {
  if (!transaction.client || step.overrides_claims ||
      !step.is<WriteValues, LoadFile, RunAction, StopInstrument>())
    return false;
  const Requester requester{transaction.performer.get(), step.mapping_owner.get()};
  const Target* target = step.target();
  const Claim* claim = target != nullptr ? claims_.blocking(*target->node, *target->entry, requester)
                                         : claims_.blocking(*step.node(), requester);
  if (claim == nullptr) return false;
  const std::string address = target != nullptr ? target->address() : "/" + step.node()->name;
  transaction.client->refuse(address, claim_refusal(address, *claim));
  return true;
}

void Scheduler::finalise_steps(Transaction& transaction) const {
  std::vector<Step> steps;
  steps.reserve(transaction.steps.size());
  for (Step& step : transaction.steps) {
    if (const Node* node = step.node(); node != nullptr && node->removed) {
      if (step.is<LoadFile>())
        transaction.client->refuse(step.target()->address(),
                                   Refusal(Fault::kUnknown, "the instrument was freed"));
      continue;
    }
    if (blocked_by_claim(transaction, step)) continue;
    std::vector<Step> implied = step.implied_steps();
    steps.push_back(std::move(step));
    for (Step& write : implied) {
      if (!blocked_by_claim(transaction, write)) steps.push_back(std::move(write));
    }
  }
  transaction.steps = std::move(steps);
}

void Scheduler::post(TransactionPtr transaction) {
  // Later steps may reuse the name of an instrument that is freed, so if that is blocked, all of them go.
  const auto frees_claimed = [&](const Step& step) {
    return step.is<StopInstrument>() && blocked_by_claim(*transaction, step);
  };
  if (std::ranges::any_of(transaction->steps, frees_claimed)) return abandon(std::move(transaction));
  finalise_steps(*transaction);
  for (Step& step : transaction->steps) {
    if (const AssetPtr* asset = step.asset()) tree_.retain(*asset);
    if (step.is<ExportFrame>()) ++transaction->client->pending_file_jobs;
    if (step.is<WriteValues, RunAction>() && !(transaction->client && transaction->client->yields))
      ++step.node()->times_set[step.target()->entry->index];
    if (step.is_for_engine()) transaction->commands.push_back(step.engine_command());
  }

  // A timed transaction goes to the engine even with no command, to come back when its frame has passed.
  Transaction& posted = *transaction;
  if (posted.timed() || !posted.commands.empty()) {
    if (posted.client) ++posted.client->transactions_in_flight;
    in_flight_.emplace(&posted, std::move(transaction));
    backlog_.push_back(&posted);
    flush_backlog();
  }
  if (!posted.timed()) mirror_.apply(posted, engine_.frame());
}

void Scheduler::flush_backlog() {
  while (!backlog_.empty() && engine_.post(backlog_.front())) backlog_.pop_front();
}

void Scheduler::handle_returned(TransactionPtr transaction) {
  if (transaction->client) --transaction->client->transactions_in_flight;
  if (on_returned) on_returned(*transaction);
  handle_results(*transaction);
  if (transaction->cancelled) return abandon(std::move(transaction));
  if (!transaction->timed()) return StateMirror::confirm(*transaction);
  uncount_scheduled_steps(*transaction);
  const int64_t late_frames = transaction->applied_frame - transaction->frame;
  if (late_frames > 0)
    transaction->client->send_late(static_cast<double>(late_frames) / engine_.sample_rate());
  mirror_.apply(*transaction, transaction->applied_frame);
}

void Scheduler::handle_results(Transaction& transaction) {
  auto command = transaction.commands.begin();
  for (Step& step : transaction.steps) {
    if (!step.is_for_engine()) continue;
    if (const char* reason = (command++)->refusal_reason)
      transaction.client->refuse(step.target()->address(), Refusal(Fault::kValue, "{}", reason));
    if (!step.is<ExportFrame>()) continue;
    if (transaction.cancelled) {
      --transaction.client->pending_file_jobs;
    } else {
      files_.export_frame(transaction, step, [this](TransactionPtr load) { post(std::move(load)); });
    }
  }
  WEFT_ASSERT(command == transaction.commands.end());
}

void Scheduler::abandon(TransactionPtr transaction) {
  uncount_scheduled_steps(*transaction);
  for (NodePtr& displaced : mirror_.undo(*transaction)) {
    auto stop = std::make_unique<Transaction>();
    stop->steps.push_back({StopInstrument{std::move(displaced)}});
    post(std::move(stop));
  }
}

void Scheduler::observe_clock(int64_t frame, osc::TimeTag time, bool exact) {
  const auto frames =
      std::min<int64_t>(frame - std::exchange(observed_frame_, frame), limits::kMaxBlockFrames);
  longest_callback_seconds_ =
      std::max(longest_callback_seconds_, static_cast<double>(frames) / engine_.sample_rate());
  clock_map_.observe(frame, time, exact);
}

bool Scheduler::has_immediate_work() const {
  return files_.busy() ||
         std::ranges::any_of(in_flight_, [](const auto& item) { return !item.second->timed(); });
}

void Scheduler::poll() {
  while (const Batch* batch = engine_.take_batch()) {
    WEFT_ASSERT(in_flight_.contains(batch));
    handle_returned(std::move(in_flight_.extract(batch).mapped()));
  }
  flush_backlog();
  files_.poll();
  advance_schedule();
}

}  // namespace weft
