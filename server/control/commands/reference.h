#pragma once

#include <string>

#include "control/planning/command_table.h"

namespace weft {

/// The text of docs/addresses.md: every address, from the same tables that serve them.
std::string address_reference(const CommandTable& commands);

}  // namespace weft
