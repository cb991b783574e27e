#include "control/schedule/scheduler.h"

#include <algorithm>
#include <utility>

#include "base/staged_file.h"

namespace weft {
namespace {

/// How long before its time a transaction goes to the engine, beyond two of the device's buffers. The
/// control thread may stall for this long and make nothing late.
constexpr double kHandOverSeconds = 0.15;
/// How long before its time a transaction's files are loaded.
constexpr double kLoadAheadSeconds = 10;
constexpr size_t kMaxBacklog = 131072;
/// Past this many, actions no longer wait for a load, and play the old file.
constexpr size_t kMaxWaitingActions = 4096;

bool needs_load(const Step& step) { return step.source && !step.asset; }

bool needs_load(const Transaction& transaction) {
  return std::any_of(transaction.steps.begin(), transaction.steps.end(),
                     [](const Step& step) { return needs_load(step); });
}

bool is_save(const Step& step) { return step.kind == Command::Kind::kCapture; }

/// An action is meant for the file that was asked for just before it.
bool awaits_earlier_load(const Step& step) {
  return step.entry != nullptr && step.entry->kind == Entry::Kind::kAction && step.node->loads > 0;
}

void count_loads(const Transaction& transaction, int change) {
  bool loads = false;
  for (const Step& step : transaction.steps) {
    if (step.source ||
        (step.entry != nullptr && step.entry->kind == Entry::Kind::kAction && !transaction.timed()))
      step.node->loads += change;
    loads = loads || step.source;
  }
  if (loads && !transaction.timed()) transaction.client->loads += change;
}

TransactionPtr take_first(std::multimap<double, TransactionPtr>& queue) {
  return std::move(queue.extract(queue.begin()).mapped());
}

}  // namespace

Scheduler::Scheduler(Engine& engine, MediaLibrary& media, AddressTree& directory, StateMirror& ledger,
                     const Claims& claims, Commons& commons)
    : engine_(engine),
      media_(media),
      directory_(directory),
      ledger_(ledger),
      claims_(claims),
      commons_(commons),
      origin_(commons.now.wall),
      clock_(engine.sample_rate()) {}

void Scheduler::check_room(std::span<const TransactionPtr> transactions) const {
  size_t timed_steps = 0;
  for (const TransactionPtr& transaction : transactions) {
    const Client& client = *transaction->client;
    if (client.local()) return;
    if (transaction->timed()) timed_steps += transaction->steps.size();
    if (transaction->timed() && client.scheduled + timed_steps > limits::kMaxScheduled) {
      throw Refusal(Fault::kLimit, "your schedule is full: a client may have {} messages waiting",
                    limits::kMaxScheduled);
    }

    if (!transaction->timed() && client.loads >= limits::kMaxWaitingLoads && needs_load(*transaction)) {
      throw Refusal(Fault::kLimit, "{} of your loads and saves are waiting already; wait for /done",
                    client.loads);
    }
    const auto is_command = [](const Step& step) { return step.kind.has_value(); };
    if (backlog_.size() >= kMaxBacklog && client.in_flight >= kMaxBacklog / limits::kMaxClients &&
        std::any_of(transaction->steps.begin(), transaction->steps.end(), is_command)) {
      ++commons_.dropped;
      throw Refusal(Fault::kLimit, "commands are arriving faster than the audio thread takes them");
    }
  }
}

void Scheduler::submit(TransactionPtr transaction) {
  if (!transaction->timed()) return load(std::move(transaction));
  transaction->schedule_epoch = schedule_epoch_;
  transaction->counted = transaction->steps.size();
  transaction->client->scheduled += transaction->counted;
  const double seconds = seconds_of(transaction->time);
  (needs_load(*transaction) ? awaiting_load_ : schedule_).emplace(seconds, std::move(transaction));
  release_due();
}

void Scheduler::load(TransactionPtr transaction) {
  // A built-in takes no time, but must not overtake an earlier load.
  std::vector<Step>& steps = transaction->steps;
  for (Step& step : steps) {
    if (needs_load(step) && step.source->builtin != nullptr && step.node->loads == 0)
      step.asset = media_.load(*step.source);
  }
  const bool waits = !transaction->timed() && loader_.busy() < kMaxWaitingActions &&
                     ((transaction->waits_for_loads && loader_.busy() > 0) ||
                      std::any_of(steps.begin(), steps.end(), awaits_earlier_load));
  if (!needs_load(*transaction) && !waits) return finish_load(std::move(transaction));

  count_loads(*transaction, 1);
  auto held = std::make_shared<TransactionPtr>(std::move(transaction));
  loader_.submit(
      [this, &steps] {
        for (Step& step : steps) {
          if (needs_load(step)) step.asset = media_.load(*step.source);
        }
      },
      [this, held, &steps](const std::optional<Refusal>& failure) {
        count_loads(**held, -1);
        if (!failure) return finish_load(std::move(*held));
        const Step& failed =
            *std::find_if(steps.begin(), steps.end(), [](const Step& step) { return needs_load(step); });
        (*held)->client->refuse(failed.node->address(*failed.entry), *failure);
        abandon(std::move(*held));
      });
}

void Scheduler::finish_load(TransactionPtr transaction) {
  if (!transaction->timed()) return post(std::move(transaction));
  if (transaction->schedule_epoch != schedule_epoch_) return abandon(std::move(transaction));
  const double seconds = seconds_of(transaction->time);
  schedule_.emplace(seconds, std::move(transaction));
}

void Scheduler::release_due() {
  const double now = seconds_of({});
  while (!awaiting_load_.empty() && awaiting_load_.begin()->first < now + kLoadAheadSeconds)
    load(take_first(awaiting_load_));
  const double horizon = now + kHandOverSeconds + 2 * callback_seconds_;
  while (clock_.running() && !schedule_.empty() && schedule_.begin()->first < horizon) {
    TransactionPtr transaction = take_first(schedule_);
    transaction->frame = clock_.frame_at(transaction->time);
    post(std::move(transaction));
  }
}

void Scheduler::clear_schedule() {
  ++schedule_epoch_;
  schedule_.merge(awaiting_load_);
  // The latest first, so that names go back the way they came.
  while (!schedule_.empty()) abandon(std::move(schedule_.extract(std::prev(schedule_.end())).mapped()));
}

bool Scheduler::meets_claim(const Transaction& transaction, const Step& step) const {
  if (!transaction.client || step.forced || !step.kind || !step.node || is_save(step) ||
      step.kind == Command::Kind::kStart)
    return false;
  const Requester actors{transaction.performer.get(), step.patron.get()};
  const Claim* claim = step.entry != nullptr ? claims_.against(*step.node, *step.entry, actors)
                                             : claims_.against(*step.node, actors);
  if (claim == nullptr) return false;
  const std::string address = step.entry != nullptr ? step.node->address(*step.entry) : "/" + step.node->name;
  transaction.client->refuse(address, claimed(address, *claim));
  return true;
}

void Scheduler::post(TransactionPtr transaction) {
  const auto frees_claimed = [&](const Step& step) {
    return step.kind == Command::Kind::kStop && meets_claim(*transaction, step);
  };
  if (std::any_of(transaction->steps.begin(), transaction->steps.end(), frees_claimed))
    return abandon(std::move(transaction));
  std::vector<Step> steps;
  steps.reserve(transaction->steps.size());
  for (Step& step : transaction->steps) {
    if (step.node && step.node->removed) {
      if (step.source) {
        transaction->client->refuse(step.node->address(*step.entry),
                                    Refusal(Fault::kUnknown, "the instrument was freed"));
      }
      continue;
    }
    if (meets_claim(*transaction, step)) continue;
    std::vector<Step> implied;
    add_implied_steps(step, implied);
    std::erase_if(implied, [&](const Step& effect) { return meets_claim(*transaction, effect); });
    steps.push_back(std::move(step));
    std::move(implied.begin(), implied.end(), std::back_inserter(steps));
  }
  transaction->steps = std::move(steps);
  for (Step& step : transaction->steps) {
    if (step.asset) directory_.keep(step.asset);
    if (is_save(step)) {
      step.values.resize(step.node->table[step.entry->saved_stream].max_floats());
      ++transaction->client->loads;
    }
    if (!step.kind) continue;
    transaction->commands.push_back({*step.kind, step.node ? step.node->unit.get() : nullptr, step.entry,
                                     step.values, &step.asset, step.glide_frames, &step.values});
  }

  Transaction& posted = *transaction;
  if (posted.timed() || !posted.commands.empty()) {
    if (posted.client) ++posted.client->in_flight;
    lent_.emplace(&posted, std::move(transaction));
    backlog_.push_back(&posted);
    flush_backlog();
  }
  if (!posted.timed()) ledger_.enter(posted, engine_.frame());
}

void Scheduler::flush_backlog() {
  while (!backlog_.empty() && engine_.post(backlog_.front())) backlog_.pop_front();
}

void Scheduler::report_results(Transaction& transaction) {
  auto command = transaction.commands.begin();
  for (Step& step : transaction.steps) {
    if (!step.kind) continue;
    if (const char* refusal_reason = (command++)->refusal_reason) {
      transaction.client->refuse(step.node->address(*step.entry),
                                 Refusal(Fault::kValue, "{}", refusal_reason));
    }
    if (!is_save(step)) continue;
    if (transaction.cancelled) {
      --transaction.client->loads;
    } else {
      save(transaction, step);
    }
  }
}

void Scheduler::save(const Transaction& transaction, Step& step) {
  // If there is an heir, this gives it the picture as its sender might have.
  auto sequel = std::make_shared<Transaction>();
  sequel->client = transaction.client;
  sequel->performer = transaction.performer;
  sequel->ticket = transaction.ticket;
  sequel->promises = {
      std::make_shared<PendingDone>(transaction.client, step.node->address(*step.entry), transaction.ticket)};
  if (step.heir)
    sequel->steps.push_back({.kind = Command::Kind::kAsset,
                             .node = step.heir->node,
                             .entry = step.heir->entry,
                             .unasked = true,
                             .patron = step.patron});
  step.node->values.advance_to(transaction.applied_frame);
  loader_.submit(
      [this, sequel, entry = step.entry, path = step.saved_to, values = step.node->values,
       frame = std::move(step.values)] {
        const std::string bytes = entry->save(values, frame);
        if (!path.empty()) write_file_whole(path, bytes);
        for (Step& gift : sequel->steps) {
          const std::string name = media_.hold(handed_picture_name(gift.node->name), bytes);
          gift.source =
              std::make_unique<MediaSource>(media_.find(*gift.entry->fields[0].format, name, Trust::kLocal));
          gift.asset = media_.load(*gift.source);
        }
      },
      [this, sequel](const std::optional<Refusal>& failure) {
        --sequel->client->loads;
        if (failure) return sequel->promises[0]->refuse(*failure);
        if (!sequel->steps.empty()) post(std::make_unique<Transaction>(std::move(*sequel)));
      });
}

void Scheduler::take_back(TransactionPtr transaction) {
  if (transaction->client) --transaction->client->in_flight;
  if (witness) witness(*transaction);
  report_results(*transaction);
  if (transaction->cancelled) return abandon(std::move(transaction));
  if (!transaction->timed()) return StateMirror::confirm(*transaction);
  transaction->client->scheduled -= transaction->counted;
  const int64_t late_frames = transaction->applied_frame - transaction->frame;
  if (late_frames > 0)
    transaction->client->tell_late(static_cast<double>(late_frames) / engine_.sample_rate());
  ledger_.enter(*transaction, transaction->applied_frame);
}

void Scheduler::abandon(TransactionPtr transaction) {
  transaction->client->scheduled -= transaction->counted;
  for (NodePtr& orphan : ledger_.undo(*transaction)) {
    auto stop = std::make_unique<Transaction>();
    stop->steps.push_back({.kind = Command::Kind::kStop, .node = std::move(orphan)});
    post(std::move(stop));
  }
}

void Scheduler::observe_clock(int64_t frame, osc::TimeTag time) {
  const auto frames =
      std::min<int64_t>(frame - std::exchange(observed_frame_, frame), limits::kMaxBlockFrames);
  callback_seconds_ = std::max(callback_seconds_, static_cast<double>(frames) / engine_.sample_rate());
  clock_.observe(frame, time);
}

bool Scheduler::settling() const {
  return loader_.busy() > 0 ||
         std::any_of(lent_.begin(), lent_.end(), [](const auto& item) { return !item.second->timed(); });
}

void Scheduler::poll() {
  while (const Batch* batch = engine_.take_batch()) take_back(std::move(lent_.extract(batch).mapped()));
  flush_backlog();
  loader_.poll();
  release_due();
}

}  // namespace weft
