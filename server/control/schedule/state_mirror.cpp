#include "control/schedule/state_mirror.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"

namespace weft {
namespace {

bool writes_value(const Step& step) { return step.is<WriteValues, LoadFile, InstallDerivedAsset>(); }

/// One count for each of the target's values. A list or an asset is written whole, and so has only one.
std::span<uint32_t> unconfirmed_writes_of(const Target& target) {
  return std::span(target.node->unconfirmed_writes)
      .subspan(target.entry->slot, std::max<size_t>(target.entry->fields.size(), 1));
}

/// Null for the server's own work.
PendingDonePtr add_pending_done(Transaction& transaction, std::string address) {
  if (!transaction.client) return nullptr;
  return transaction.pending_dones.emplace_back(
      std::make_shared<PendingDone>(transaction.client, std::move(address), transaction.sync_token));
}

}  // namespace

void StateMirror::apply(Transaction& transaction, int64_t frame) {
  const bool from_network = transaction.client && !transaction.client->local();
  for (Step& step : transaction.steps) {
    if (from_network && step.is_for_engine() && !step.is<RunAction>()) ++counters_.revision;
    if (writes_value(step)) apply_write(transaction, step, frame);
    std::visit(
        Overloaded{[&](const LoadFile& load) {
                     for (const Warning& warning : load.warnings)
                       transaction.client->notify_once(load.target.address(), warning);
                   },
                   [&](const StartInstrument& start) { add_node(transaction, start.node); },
                   [&](const StopInstrument& stop) {
                     remove_node(stop.node);
                     recheck_listeners(*stop.node, transaction.client);
                   },
                   [&](const Query& query) { publisher_.answer_query(transaction.client, query.target); },
                   [&](const Callback& callback) { callback.run(); },
                   [&](const ReportDone& done) { add_pending_done(transaction, done.address); },
                   [](const auto& /*needs nothing more*/) {}},
        std::as_const(step.operation));
  }
}

void StateMirror::apply_write(Transaction& transaction, Step& step, int64_t frame) {
  const Target& target = *step.target();
  Node& node = *target.node;
  const Entry& entry = *target.entry;
  const std::span<uint32_t> unconfirmed = unconfirmed_writes_of(target);
  if (!transaction.timed()) {
    for (uint32_t& count : unconfirmed) ++count;
  }
  if (node.removed) return;
  if (step.is<InstallDerivedAsset>()) return node.values.write_asset(entry, *step.asset());
  if (entry.is_file() || DerivedAssets::depend_on(node.table, entry))
    derived_assets_.invalidate(target.node, &entry, add_pending_done(transaction, target.address()));

  node.values.advance_to(frame);
  const auto superseded = [&](uint32_t count) { return transaction.timed() && count > 0; };
  if (std::ranges::all_of(unconfirmed, superseded)) return;
  if (const auto* load = step.as<LoadFile>()) {
    node.values.write_asset(entry, load->asset);
    node.files[entry.index] = *load->source;
  } else {
    WriteValues& write = *step.as<WriteValues>();
    for (size_t i = 0; i < unconfirmed.size(); ++i) {
      if (superseded(unconfirmed[i])) write.values[i] = node.values(param_of(entry), static_cast<int>(i));
    }
    node.values.write(entry, write.values, write.glide_frames, write.glide_path);
    if (write.glide_frames > 0)
      node.glide_owners[entry.index] = step.mapping_owner ? step.mapping_owner : transaction.performer;
  }
  publisher_.publish_change(target, step.echo_to_sender ? nullptr : transaction.client.get());
  changed_[&node] = {target.node, transaction.client};
}

void StateMirror::confirm(const Transaction& transaction) {
  WEFT_ASSERT(!transaction.timed());
  for (const Step& step : transaction.steps) {
    if (!writes_value(step)) continue;
    for (uint32_t& count : unconfirmed_writes_of(*step.target())) {
      WEFT_ASSERT(count > 0);
      --count;
    }
  }
}

std::vector<NodePtr> StateMirror::undo(const Transaction& transaction) {
  std::vector<NodePtr> displaced;
  for (size_t i = transaction.steps.size(); i-- > 0;) {
    const Step& step = transaction.steps[i];
    if (const auto* start = step.as<StartInstrument>()) remove_node(start->node);
    const auto* stop = step.as<StopInstrument>();
    if (stop == nullptr) continue;
    const bool name_taken = std::ranges::any_of(tree_.nodes(), [&](const NodePtr& other) {
      return other != stop->node && other->name == stop->node->name &&
             other->start_seconds >= stop->node->end_seconds;
    });
    if (name_taken) {
      displaced.push_back(stop->node);
    } else {
      stop->node->end_seconds = stop->previous_end_seconds;
    }
  }
  return displaced;
}

void StateMirror::add_node(Transaction& transaction, const NodePtr& node) {
  if (node->removed) return;
  node->started = true;
  node->start_seconds = -HUGE_VAL;
  publisher_.add_node(node);
  on_node_(*node, true);
  recheck_listeners(*node, transaction.client);
  derived_assets_.invalidate(node, nullptr, add_pending_done(transaction, "/server/new"));
}

void StateMirror::remove_node(const NodePtr& node) {
  if (node->started && !node->removed) on_node_(*node, false);
  publisher_.remove_node(*node);
  derived_assets_.remove_node(*node);
  changed_.erase(node.get());
  tree_.remove(node);
}

void StateMirror::recheck_listeners(const Node& source, const ClientPtr& client) {
  for (const NodePtr& node : tree_.nodes()) {
    for (const auto& [index, file] : node->files) {
      if (file.instrument == source.name) changed_[node.get()] = {node, client};
    }
  }
}

std::string StateMirror::missing_source_warning(const Node& node) const {
  for (const auto& [index, file] : node.files) {
    const std::string& name = file.instrument;
    if (name.empty() ||
        std::ranges::any_of(tree_.nodes(), [&](const NodePtr& other) { return other->name == name; }))
      continue;
    return fmt::format("its `{}` is silent while there is no instrument '{}'", node.table[index].name, name);
  }
  return {};
}

void StateMirror::warn(Client* client, const std::string& address, const std::string& text) {
  client != nullptr ? client->notify(address, text) : log_.warn(fmt::format("{}: {}", address, text));
}

void StateMirror::send_warnings() {
  for (const auto& [key, change] : std::exchange(changed_, {})) {
    Node& node = *change.node;
    // Judge a glide by where it ends.
    std::optional<Values> glided;
    if (node.values.any_moving()) glided.emplace(node.values).finish_ramps();
    std::string warning = node.table.warning(glided ? *glided : node.values);
    if (const std::string missing = missing_source_warning(node); !missing.empty())
      warning += (warning.empty() ? "" : "; ") + missing;
    if (std::exchange(node.last_warning, warning) != warning && !warning.empty())
      warn(change.client.get(), "/" + node.name, warning);
  }
}

}  // namespace weft
