#include "control/fault_recovery.h"

#include "control/hub.h"
#include "control/planning/planner.h"
#include "control/presets/preset.h"

namespace weft {

FaultRecovery::FaultRecovery(Hub& hub)
    : hub_(hub), server_(std::make_shared<Client>(std::make_shared<InternalPeer>(), hub.commons)) {
  server_->performer->overrules_claims = true;
}

std::vector<std::string> FaultRecovery::poll() {
  constexpr double kPauseSeconds = 1;  // for one that fails again at once
  std::vector<std::string> names;
  const auto failed = [](const NodePtr& node) {
    return node->type != nullptr && node->dies == HUGE_VAL && static_cast<const Strip&>(*node->unit).failed();
  };
  if (hub_.commons.now.seconds < next_seconds_ || std::ranges::none_of(hub_.directory.nodes(), failed))
    return names;
  next_seconds_ = hub_.commons.now.seconds + kPauseSeconds;
  for (const NodePtr& node : std::vector(hub_.directory.nodes())) {
    if (!failed(node)) continue;
    renew(node);
    names.push_back(node->name);
  }
  return names;
}

void FaultRecovery::renew(const NodePtr& old) {
  Planner planner(hub_, server_);
  try {
    planner.begin({});
    planner.plan({"/server/free", {old->name}});
    planner.plan({"/server/new", {old->type->name, old->name}});
    const NodePtr node = hub_.directory.find_node(old->name, planner.when());
    for (const Entry& entry : node->table.entries()) {
      if (entry.kind != Entry::Kind::kParameter) continue;
      Step step{Command::Kind::kWrite, node, &entry, Preset::destination(*old, entry).numbers};
      if (entry.is_file()) {
        step.kind = Command::Kind::kAsset;
        step.source = std::make_unique<MediaSource>(old->files.at(entry.index));
        step.asset = old->values.shared_asset(param_of(entry));
      }
      step.unasked = true;
      planner.add(std::move(step));
    }
    planner.submit();
  } catch (const Refusal&) {
    planner.undo();  // there is no room now, and it stays muted until there is
  }
}

}  // namespace weft
