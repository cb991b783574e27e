#include "control/schedule/state_mirror.h"

#include <algorithm>
#include <utility>

namespace weft {
namespace {

bool writes_value(const Step& step) {
  return step.kind == Command::Kind::kWrite || step.kind == Command::Kind::kAsset;
}

/// A list and an asset are written whole, so their first slot stands for them.
std::span<uint32_t> in_flight_counts(const Step& step) {
  return std::span(step.node->writes_in_flight)
      .subspan(step.entry->slot, std::max<size_t>(step.entry->fields.size(), 1));
}

}  // namespace

PendingDonePtr StateMirror::promise(Transaction& transaction, std::string address) {
  if (!transaction.client) return nullptr;
  return transaction.promises.emplace_back(
      std::make_shared<PendingDone>(transaction.client, std::move(address), transaction.ticket));
}

void StateMirror::enter(Transaction& transaction, int64_t frame) {
  for (Step& step : transaction.steps) {
    if (step.kind && step.kind != Command::Kind::kAct && transaction.client && !transaction.client->local())
      ++commons_.revision;
    if (writes_value(step)) {
      enter_write(transaction, step, frame);
    } else if (step.kind == Command::Kind::kStart && !step.node->removed) {
      step.node->started = true;
      step.node->born = -HUGE_VAL;
      publisher_.add_node(step.node);
      on_node(*step.node, true);
      products_.refresh(step.node, nullptr, promise(transaction, "/server/new"));
    } else if (step.kind == Command::Kind::kStop) {
      remove(step.node);
    }
    if (step.effect) step.effect();
    if (!step.promise.empty()) promise(transaction, step.promise);
  }
}

void StateMirror::enter_write(Transaction& transaction, Step& step, int64_t frame) {
  Node& node = *step.node;
  const Entry& entry = *step.entry;
  const std::span<uint32_t> in_flight = in_flight_counts(step);
  if (!transaction.timed()) {
    for (uint32_t& count : in_flight) ++count;
  }
  if (node.removed) return;
  if (entry.kind == Entry::Kind::kDerivedAsset) return node.values.write_asset(entry, step.asset);
  if (entry.is_file() || DerivedAssets::depend_on(node.table, entry)) {
    products_.refresh(step.node, &entry, promise(transaction, node.address(entry)));
  }

  node.values.advance_to(frame);
  if (transaction.timed()) {
    if (std::all_of(in_flight.begin(), in_flight.end(), [](uint32_t count) { return count > 0; })) return;
    for (size_t i = 0; i < in_flight.size(); ++i) {
      if (in_flight[i] > 0) step.values[i] = node.values(param_of(entry), static_cast<int>(i));
    }
  }
  if (entry.is_file()) {
    node.values.write_asset(entry, step.asset);
    node.files[entry.index] = *step.source;
  } else {
    node.values.write(entry, step.values, step.glide_frames);
    if (step.glide_frames > 0) node.gliders[entry.index] = step.patron ? step.patron : transaction.performer;
  }
  publisher_.announce({step.node, &entry}, step.unasked ? nullptr : transaction.client.get());
  changed_[&node] = {step.node, transaction.client};
}

void StateMirror::confirm(const Transaction& transaction) {
  for (const Step& step : transaction.steps) {
    if (!writes_value(step)) continue;
    for (uint32_t& count : in_flight_counts(step)) --count;
  }
}

std::vector<NodePtr> StateMirror::undo(const Transaction& transaction) {
  std::vector<NodePtr> orphans;
  for (size_t i = transaction.steps.size(); i-- > 0;) {
    const Step& step = transaction.steps[i];
    if (step.kind == Command::Kind::kStart) remove(step.node);
    if (step.kind != Command::Kind::kStop) continue;
    // If its name has been given away in the meantime, it has to go after all.
    const std::vector<NodePtr>& nodes = directory_.nodes();
    const auto heir = std::find_if(nodes.begin(), nodes.end(), [&](const NodePtr& other) {
      return other != step.node && other->name == step.node->name && other->born >= step.node->dies;
    });
    if (heir == nodes.end()) {
      step.node->dies = step.died_before;
    } else {
      orphans.push_back(step.node);
    }
  }
  return orphans;
}

void StateMirror::remove(const NodePtr& node) {
  if (node->started && !node->removed) on_node(*node, false);
  publisher_.remove_node(*node);
  products_.remove_node(*node);
  changed_.erase(node.get());
  directory_.remove(node);
}

void StateMirror::give_advice() {
  for (const auto& [key, change] : std::exchange(changed_, {})) {
    Node& node = *change.node;
    std::optional<Values> destination;
    if (node.values.any_moving()) destination.emplace(node.values).arrive();
    const std::string warning = node.table.warning(destination ? *destination : node.values);
    if (std::exchange(node.warning, warning) == warning || warning.empty()) continue;
    commons_.warn(fmt::format("/{}: {}", node.name, warning));
    if (change.client) change.client->tell_notice("/" + node.name, warning);
  }
}

}  // namespace weft
