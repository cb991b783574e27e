#include "control/schedule/file_jobs.h"

#include <algorithm>

#include "base/assert.h"
#include "base/staged_file.h"

namespace weft {
namespace {

/// With this many jobs queued, actions no longer wait for a load, and so play the old file.
constexpr size_t kMaxWaitingActions = 4096;

bool is_unloaded(const Step& step) { return step.is<LoadFile>() && !*step.asset(); }

void load_file(MediaLibrary& media, LoadFile& load) {
  WarningCollector warnings;
  load.asset = media.load(*load.source);
  for (Warning& warning : warnings.take()) load.warnings.push_back(std::move(warning));
}

bool is_action(const Step& step) {
  return step.target() != nullptr && step.target()->entry->kind == Entry::Kind::kAction;
}

/// Adds `change` to the counts that make later loads and actions queue behind this transaction.
void count_pending_loads(const Transaction& transaction, int change) {
  bool has_file = false;
  for (const Step& step : transaction.steps) {
    if (step.is<LoadFile>() || (is_action(step) && !transaction.timed()))
      step.node()->pending_loads += change;
    WEFT_ASSERT(step.node() == nullptr || step.node()->pending_loads >= 0);
    has_file = has_file || step.is<LoadFile>();
  }
  if (has_file && !transaction.timed()) transaction.client->pending_file_jobs += change;
}

}  // namespace

bool FileJobs::needs_load(const Transaction& transaction) {
  return std::ranges::any_of(transaction.steps, is_unloaded);
}

bool FileJobs::must_queue(const Transaction& transaction) const {
  if (needs_load(transaction)) return true;
  if (transaction.timed() || worker_.pending() >= kMaxWaitingActions) return false;
  // An action is meant for the file that was asked for just before it.
  const auto follows_load = [](const Step& step) {
    return is_action(step) && step.node()->pending_loads > 0;
  };
  return (transaction.waits_for_file_jobs && busy()) || std::ranges::any_of(transaction.steps, follows_load);
}

void FileJobs::load(TransactionPtr transaction, const Continuation& loaded, const Continuation& failed) {
  std::vector<Step>& steps = transaction->steps;
  // A built-in needs no worker, unless it would overtake an earlier load.
  for (Step& step : steps) {
    auto* file = is_unloaded(step) ? step.as<LoadFile>() : nullptr;
    if (file != nullptr && file->source->builtin != nullptr && step.node()->pending_loads == 0)
      file->asset = media_.load(*file->source);
  }
  if (!must_queue(*transaction)) return loaded(std::move(transaction));

  count_pending_loads(*transaction, 1);
  auto held = std::make_shared<TransactionPtr>(std::move(transaction));  // std::function must be copyable
  worker_.submit(
      [&media = media_, &steps] {
        for (Step& step : steps) {
          if (is_unloaded(step)) load_file(media, *step.as<LoadFile>());
        }
      },
      [held, &steps, loaded, failed](const std::optional<Refusal>& failure) {
        count_pending_loads(**held, -1);
        if (!failure) return loaded(std::move(*held));
        (*held)->client->refuse(std::ranges::find_if(steps, is_unloaded)->target()->address(), *failure);
        failed(std::move(*held));
      });
}

void FileJobs::export_frame(const Transaction& transaction, Step& step, const Continuation& post) {
  ExportFrame& exported = *step.as<ExportFrame>();
  // This holds the client's `/done` and sync token until the end, whether or not it gets a step.
  auto follow_up = std::make_shared<Transaction>();
  follow_up->client = transaction.client;
  follow_up->performer = transaction.performer;
  follow_up->sync_token = transaction.sync_token;
  follow_up->pending_dones = {
      std::make_shared<PendingDone>(transaction.client, exported.target.address(), transaction.sync_token)};
  if (exported.destination) {
    follow_up->steps.push_back({.operation = LoadFile{*exported.destination},
                                .echo_to_sender = true,
                                .mapping_owner = step.mapping_owner});
  }
  Values& values = exported.target.node->values;
  values.advance_to(transaction.applied_frame);
  worker_.submit(
      [&media = media_, &how = *exported.target.entry->frame_export, follow_up, values, file = exported.file,
       frame = std::move(exported.frame)] {
        const std::string bytes = how.encode(values, frame);
        if (!file.empty()) write_file_whole(file, bytes);
        if (follow_up->steps.empty()) return;
        LoadFile& load = *follow_up->steps[0].as<LoadFile>();
        const std::string name = media.hold(how.transfer_name(load.target.node->name), bytes);
        load.source = std::make_unique<MediaSource>(
            media.find(*load.target.entry->fields[0].format, name, Trust::kLocal));
        load_file(media, load);
      },
      [follow_up, post](const std::optional<Refusal>& failure) {
        --follow_up->client->pending_file_jobs;
        if (failure) return follow_up->pending_dones[0]->fail(*failure);
        if (!follow_up->steps.empty()) post(std::make_unique<Transaction>(std::move(*follow_up)));
      });
}

}  // namespace weft
