#include "control/fault_recovery.h"

#include <algorithm>

#include "control/presets/preset.h"

namespace weft {
namespace {

bool needs_replacing(const NodePtr& node) { return node->failed() && node->end_seconds == HUGE_VAL; }

void plan_replacement(Planner& planner, const NodePtr& old) {
  planner.plan_stop(old);
  const NodePtr node = planner.plan_start(*old->type, old->name);
  for (const Entry& entry : node->table.entries()) {
    if (entry.kind != Entry::Kind::kParameter) continue;
    Step step{.echo_to_sender = true};
    if (entry.is_file()) {
      step.operation = LoadFile{{node, &entry},
                                std::make_unique<MediaSource>(old->files.at(entry.index)),
                                old->values.shared_asset(param_of(entry))};
    } else {
      step.operation = WriteValues{{node, &entry}, Preset::final_value(*old, entry).numbers};
    }
    planner.add(std::move(step));
  }
}

}  // namespace

FaultRecovery::FaultRecovery(const AddressTree& tree, const PlanningContext& planning,
                             const ClientContext& client_context)
    : tree_(tree), planning_(planning), internal_client_(make_internal_client(client_context)) {
  internal_client_->performer->overrides_claims = true;
}

std::vector<std::string> FaultRecovery::poll(double now_seconds) {
  constexpr double kRetrySeconds = 1;  // the replacement may fail again at once
  std::vector<std::string> names;
  if (now_seconds < next_try_seconds_ || std::ranges::none_of(tree_.nodes(), needs_replacing)) return names;
  next_try_seconds_ = now_seconds + kRetrySeconds;
  for (const NodePtr& node : std::vector(tree_.nodes())) {
    if (!needs_replacing(node)) continue;
    // If there is no room for another instrument, this one stays muted until the next try.
    planning_.plan_now(internal_client_, [&](Planner& planner) { plan_replacement(planner, node); });
    names.push_back(node->name);
  }
  return names;
}

}  // namespace weft
