#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "control/planning/planner.h"

namespace weft {

/// An address that belongs to no table. Patterns do not reach these, so `/*/*` cannot cause a panic.
struct ServerCommand {
  std::string address;
  std::string usage;  ///< "PATTERN [HZ]": brackets mark what may be left out, and "..." what may repeat
  std::string text;
  void (*plan)(Planner&, Arguments);
};

/// All of them, those of the three groups below too.
const std::vector<ServerCommand>& server_commands();
std::vector<ServerCommand> performer_commands();
std::vector<ServerCommand> mapping_commands();
std::vector<ServerCommand> preset_commands();

/// Whether a pattern that matches nothing now could match an instrument that is made later.
bool awaits_instrument(const osc::Pattern& pattern);
/// Null if there is none.
const ServerCommand* find_server_command(std::string_view address);

/// Checks the number of arguments against the usage, then plans. Throws Refusal.
void plan_server_command(Planner& planner, const ServerCommand& command, Arguments arguments);

}  // namespace weft
