#include "control/mapping/active_mapping.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"
#include "base/text.h"
#include "base/units.h"
#include "base/warnings.h"
#include "control/planning/command_call.h"

namespace weft {
namespace {

constexpr double kDefaultThreshold = 0.5;
/// Hysteresis: a trigger is armed again once its source has fallen to this fraction of the threshold.
constexpr double kRearmFraction = 0.8;

/// Moves an angle's position `weight` of the shorter way to `wanted`. A whole turn is `turn` in positions.
double smooth_round(double position, double wanted, double weight, double turn) {
  const double moved = position + weight * std::remainder(wanted - position, turn);
  return std::clamp(moved < 0 ? moved + turn : moved > 1 ? moved - turn : moved, 0.0, 1.0);
}

/// Counts the entries that share its values too.
uint64_t times_set(const Node& node, const Entry& entry) {
  uint64_t times = 0;
  for (const auto& [index, count] : node.times_set) {
    if (index == entry.index || std::ranges::count(entry.overlaps, index) > 0) times += count;
  }
  return times;
}

}  // namespace

void ActiveMapping::watch(const Target& target) {
  watched_node_ = target.node;
  watched_entry_ = target.entry;
  times_set_at_start_ = times_set(*target.node, *target.entry);
}

bool ActiveMapping::is_taken_over() const {
  if (!mapping_.yields) return false;
  const std::shared_ptr<const Node> node = watched_node_.lock();
  return !node || node->removed || times_set(*node, *watched_entry_) != times_set_at_start_;
}

void ActiveMapping::drive(Planner& planner, std::span<const double> inputs, double now_seconds) {
  WEFT_ASSERT(inputs.empty() || inputs.size() == mapping_.routes.size());
  const std::vector<Target> targets = planner.find_targets(mapping_.target);
  const TargetKind target_kind = kind_of(targets);
  // A parameter is smoothed by gliding to each value. An action cannot glide, so smooth its inputs here.
  const bool changed =
      update_positions(inputs, target_kind != TargetKind::kParameter,
                       target_kind == TargetKind::kAction ? targets[0].entry : nullptr, now_seconds);

  const FiringRule rule = firing_rule(target_kind, !inputs.empty());
  if (rule == FiringRule::kOnRisingEdge && !take_rising_edge()) return;
  if (rule == FiringRule::kOnChange && !changed) return;
  if (now_seconds < last_fired_seconds_ + mapping_.every_seconds) return;
  last_fired_seconds_ = now_seconds;

  const Planner::MappingScope scope(planner, owner_);
  for (const Target& target : targets) drive_entry(planner, target);
  if (command_ != nullptr) drive_command(planner);
}

// If the target is a pattern, its first match decides.
ActiveMapping::TargetKind ActiveMapping::kind_of(const std::vector<Target>& targets) const {
  if (command_ != nullptr && command_->mapping.kind == CommandMapping::Kind::kTrigger)
    return TargetKind::kButton;
  if (targets.empty() || targets[0].entry->kind != Entry::Kind::kAction) return TargetKind::kParameter;
  const Entry& action = *targets[0].entry;
  return action.fields.empty() || action.takes_instrument() ? TargetKind::kButton : TargetKind::kAction;
}

ActiveMapping::FiringRule ActiveMapping::firing_rule(TargetKind target_kind, bool has_values) const {
  if (!has_values) return FiringRule::kEveryInput;
  if (mapping_.trigger || target_kind == TargetKind::kButton) return FiringRule::kOnRisingEdge;
  if (!mapping_.is_polled()) return FiringRule::kEveryInput;
  if (target_kind == TargetKind::kParameter) return FiringRule::kOnChange;
  // Unless `every` paces it, a polled source would fire an action at each tick.
  return mapping_.every_seconds > 0 ? FiringRule::kEveryInput : FiringRule::kOnRisingEdge;
}

const Field* ActiveMapping::circling_field(const Mapping::Route& route, const Entry& entry) const {
  const Field* field = route.put < entry.fields.size() ? &entry.fields[route.put] : nullptr;
  return field != nullptr && mapping_.goes_round(route, *field) ? field : nullptr;
}

bool ActiveMapping::update_positions(std::span<const double> inputs, bool smoothed, const Entry* action,
                                     double now_seconds) {
  const double elapsed_seconds = now_seconds - std::exchange(last_input_seconds_, now_seconds);
  // A one-pole low-pass whose time constant is `smooth`.
  const double weight =
      smoothed && mapping_.smooth_seconds > 0 ? 1 - std::exp(-elapsed_seconds / mapping_.smooth_seconds) : 1;
  positions_.resize(mapping_.routes.size(), NAN);
  bool changed = false;
  for (size_t i = 0; i < positions_.size(); ++i) {
    if (!inputs.empty() && std::isnan(inputs[i])) continue;
    const Mapping::Route& route = mapping_.routes[i];
    const double wanted = inputs.empty() ? 1 : route.position_of(inputs[i]);
    const double last = std::isnan(positions_[i]) ? wanted : positions_[i];
    double position = mix(last, wanted, weight);
    if (const Field* angle = action != nullptr && weight < 1 ? circling_field(route, *action) : nullptr) {
      const Mapping::Range out = route.out.value_or(mapping_.default_range(*angle));
      position = smooth_round(last, wanted, weight, 360 / std::abs(out.high - out.low));
    }
    changed = std::exchange(positions_[i], position) != position || changed;
  }
  return changed;
}

bool ActiveMapping::take_rising_edge() {
  const double threshold = mapping_.trigger.value_or(kDefaultThreshold);
  if (positions_[0] < kRearmFraction * threshold) armed_ = true;
  return positions_[0] >= threshold && std::exchange(armed_, false);
}

void ActiveMapping::drive_entry(Planner& planner, const Target& target) const {
  const Entry& entry = *target.entry;
  if (entry.takes_instrument()) {
    // Such an action makes a file, which may take longer than the source takes to fire again.
    if (planner.client()->pending_file_jobs == 0) planner.plan_write(target, mapping_.with, {});
    return;
  }
  // The target was checked when the mapping was made, but its name may now belong to another type.
  const bool takes_numbers = !entry.is_file() && entry.kind != Entry::Kind::kStream;
  const std::optional<std::vector<osc::Argument>> arguments =
      takes_numbers ? arguments_for(target) : std::nullopt;
  if (!arguments)
    return warn("the mapping '{}' does not fit {}, and does nothing", mapping_.name, target.address());
  const bool repeated =
      std::exchange(target.node->last_mapped_arguments[entry.index], *arguments) == *arguments;
  if (repeated && mapping_.is_polled() && entry.kind == Entry::Kind::kParameter) return;
  const bool goes_round = std::ranges::any_of(
      mapping_.routes, [&](const Mapping::Route& route) { return circling_field(route, entry) != nullptr; });
  planner.plan_write(target, *arguments, glide_seconds(entry),
                     goes_round ? Values::Path::kShortestTurn : Values::Path::kStraight);
}

std::vector<osc::Argument> ActiveMapping::fixed_arguments(const Target& target) const {
  const Entry& entry = *target.entry;
  if (!mapping_.with.empty()) return mapping_.with;
  if (entry.kind == Entry::Kind::kParameter) {
    const size_t count =
        entry.is_list() ? target.node->values.all(param_of(entry)).size() : entry.fields.size();
    std::vector<osc::Argument> unchanged(count, kUnchanged);
    return unchanged;
  }
  // An action has no values to keep. It gets those that mappings last gave it, so that two faders can each
  // drive one argument, and until then the middle of each range.
  std::vector<osc::Argument> arguments = target.node->last_mapped_arguments[entry.index];
  for (size_t i = arguments.size(); i < entry.required; ++i) {
    const Field& field = entry.fields[i];
    const double middle = (field.min + field.max) / 2;
    arguments.emplace_back(field.type == FieldType::kReal ? middle : std::round(middle));
  }
  return arguments;
}

std::optional<std::vector<osc::Argument>> ActiveMapping::arguments_for(const Target& target) const {
  const Entry& entry = *target.entry;
  std::vector<osc::Argument> arguments = fixed_arguments(target);
  if (entry.fields.empty()) return arguments;
  for (size_t i = 0; i < mapping_.routes.size(); ++i) {
    const Mapping::Route& route = mapping_.routes[i];
    if (entry.is_list()) {
      arguments.resize(std::max(arguments.size(), route.put + 1), kUnchanged);
    } else if (route.put >= entry.fields.size()) {
      return std::nullopt;
    } else if (route.put >= arguments.size()) {
      // Optional arguments come all together.
      arguments.resize(entry.fields.size(),
                       entry.kind == Entry::Kind::kAction ? osc::Argument(1.0) : kUnchanged);
    }
    if (std::isnan(positions_[i])) continue;
    const Field& field = entry.field_at(route.put);
    const double value = mapping_.value_at(positions_[i], route.out.value_or(mapping_.default_range(field)),
                                           field.unit == "dB");
    arguments[route.put] = field.type == FieldType::kReal ? value : std::round(value);
  }
  return arguments;
}

std::optional<double> ActiveMapping::glide_seconds(const Entry& entry) const {
  if (!entry.can_glide) return std::nullopt;
  // Gliding for a little more than a tick joins a polled source's steps into a continuous line.
  const bool joins_ticks = mapping_.is_polled() && entry.fields[0].type == FieldType::kReal;
  return std::max(mapping_.smooth_seconds, joins_ticks ? 1.25 * kMappingTickSeconds : 0);
}

void ActiveMapping::drive_command(Planner& planner) const {
  std::vector<osc::Argument> arguments = mapping_.with;
  if (command_->mapping.kind == CommandMapping::Kind::kFader) {
    arguments.resize(split(command_->usage).size());
    arguments.back() = mapping_.value_at(positions_[0], mapping_.routes[0].out.value_or(Mapping::Range{}));
  }
  CommandCall::plan(planner, *command_, arguments);
}

}  // namespace weft
