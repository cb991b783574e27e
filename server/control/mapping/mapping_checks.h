#pragma once

#include "control/mapping/mappings.h"

namespace weft {

/// Checks changes to the mappings while they are planned. Every method throws Refusal.
class MappingChecks {
 public:
  MappingChecks(const Mappings& mappings, const AddressTree& tree, const CommandTable& commands)
      : mappings_(mappings), tree_(tree), commands_(commands) {}

  /// Parses the arguments of `/mapping/add`, and finds out whether the source is a stream. Refuses a mapping
  /// that cannot work, or that the planner's client may not make.
  Mapping parse_and_check(Planner& planner, Arguments arguments) const;

  /// Refuses if `mapping` drives something that another performer has claimed.
  static void require_unclaimed(Planner& planner, const Mapping& mapping);

 private:
  void check_source(Planner& planner, Mapping& mapping) const;
  void check_command_target(const Mapping& mapping, const ServerCommand& command) const;

  const Mappings& mappings_;
  const AddressTree& tree_;
  const CommandTable& commands_;
};

}  // namespace weft
