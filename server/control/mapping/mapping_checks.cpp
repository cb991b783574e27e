#include "control/mapping/mapping_checks.h"

#include <algorithm>

#include "base/text.h"
#include "base/warnings.h"

namespace weft {
namespace {

void check_entry_target(const Mapping& mapping, const Target& target) {
  const Entry& entry = *target.entry;
  if (entry.takes_instrument()) {
    if (mapping.with.size() != 1)
      throw Refusal(Fault::kValue, "{} needs 'with', to name an instrument", target.address());
    return;
  }
  if (entry.is_file() || entry.kind == Entry::Kind::kStream)
    throw Refusal(Fault::kType, "{} takes no numbers, so nothing can be mapped to it", target.address());
  const size_t count = entry.is_list() ? entry.list_capacity : std::max<size_t>(entry.fields.size(), 1);
  for (const Mapping::Route& route : mapping.routes) {
    if (route.put >= count)
      throw Refusal(Fault::kValue, "'put' is {}, but {} takes {}", route.put + 1, target.address(), count);
  }
  if (!mapping.with.empty()) check_values(entry, mapping.with);
}

/// For an `address` that does not exist. The mapping may wait for an instrument, but not for a mistake.
void wait_or_refuse(const Planner& planner, const Mapping& mapping, const std::string& address) {
  if (planner.client()->restoring) return;
  if (!planner.awaits_instrument(address)) throw planner.unknown_address(address);
  const std::string_view name = branch_of(address);
  warn({fmt::format("the mapping '{}' waits, as {}", mapping.name, planner.unknown_address(address).what()),
        fmt::format("waits for {}", name)});
}

}  // namespace

Mapping MappingChecks::parse_and_check(Planner& planner, Arguments arguments) const {
  Mapping mapping = Mapping::parse(arguments);
  mappings_.check_room(mapping.name);
  if (const auto replaced = mappings_.all().find(mapping.name); replaced != mappings_.all().end())
    require_unclaimed(planner, replaced->second.definition());
  check_source(planner, mapping);
  if (mapping.yields && !mapping.is_polled())
    throw Refusal(Fault::kValue, "'yield' is for an LFO or a stream, and not for a controller");
  if (mapping.yields && !planner.client()->restoring && !tree_.find(mapping.target, planner.at_seconds()))
    throw Refusal(Fault::kValue,
                  "with 'yield', the target must be one parameter or action that exists, and {} is not",
                  printable(mapping.target, 200));
  if (const ServerCommand* command = commands_.find(mapping.target)) {
    check_command_target(mapping, *command);
    return mapping;
  }
  const std::vector<Target> targets = planner.find_targets(mapping.target);
  if (targets.empty()) wait_or_refuse(planner, mapping, mapping.target);
  for (const Target& target : targets) {
    check_entry_target(mapping, target);
    planner.require_unclaimed(target);
  }
  return mapping;
}

void MappingChecks::require_unclaimed(Planner& planner, const Mapping& mapping) {
  for (const Target& target : planner.find_targets(mapping.target)) planner.require_unclaimed(target);
}

void MappingChecks::check_source(Planner& planner, Mapping& mapping) const {
  const std::optional<Target> source = tree_.find(mapping.source, planner.at_seconds());
  if (source && source->entry->kind == Entry::Kind::kStream) {
    mapping.kind = Mapping::Source::kStream;
    const size_t count =
        mapping.reduce == Mapping::Reduce::kNone ? source->entry->max_floats() : source->entry->fields.size();
    for (const Mapping::Route& route : mapping.routes) {
      if (route.take >= count)
        throw Refusal(Fault::kValue, "'take' is {}, but {} has {}", route.take + 1, mapping.source, count);
    }
  } else if (mapping.source.find("/state/") != std::string::npos) {
    wait_or_refuse(planner, mapping, mapping.source);
    mapping.kind = Mapping::Source::kStream;
  } else if (commands_.find(mapping.source) != nullptr) {
    throw Refusal(Fault::kValue, "{} is the server's own, and cannot be a source", mapping.source);
  }
}

void MappingChecks::check_command_target(const Mapping& mapping, const ServerCommand& command) const {
  using Kind = CommandMapping::Kind;
  if (command.mapping.kind == Kind::kNone) {
    std::vector<std::string> mappable;
    for (const Kind kind : {Kind::kFader, Kind::kTrigger}) {
      for (const ServerCommand& other : commands_.all()) {
        if (other.mapping.kind == kind) mappable.push_back(other.address);
      }
    }
    throw Refusal(Fault::kValue, "of the server's commands, a mapping can drive {}", join(mappable, " and "));
  }
  if (mapping.with.empty() && !command.mapping.with_names.empty())
    throw Refusal(Fault::kValue, "{} needs 'with', to name {}", mapping.target, command.mapping.with_names);
}

}  // namespace weft
