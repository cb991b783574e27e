#pragma once

#include <string>

#include "clients/weftctl/command_line.h"

namespace weft::ctl {

// tests/released reads the headings and entries of these texts, to check that no option has gone.
std::string general_help();
std::string command_help(const Command& command);

}  // namespace weft::ctl
