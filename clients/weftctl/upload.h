#pragma once

#include <string>

#include "clients/weftctl/command_line.h"
#include "clients/weftctl/output.h"

namespace weft::ctl {

/// Sends a file over HTTP, and prints the name that the server gives it. With an address, it sets that to the
/// file, and returns once the file has loaded. `key` may be empty. Throws Failure.
void upload(const Request& request, const std::string& key, const Output& output);

}  // namespace weft::ctl
