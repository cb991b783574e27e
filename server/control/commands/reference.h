#pragma once

#include <string>
#include <vector>

#include "control/hub.h"

namespace weft {

/// Of an entry's values as the server sends them.
std::string type_tags(const Entry& entry);
std::string_view kind_name(Entry::Kind kind);

/// Sends `/server/status`.
void send_status(Hub& hub, Client& client);

/// A `/server/list` reply for each address that `pattern` matches.
std::vector<osc::Bytes> describe_addresses(const Hub& hub, const osc::Pattern& pattern, double when);

/// docs/addresses.md: every address, from the same tables that serve them.
std::string address_reference();

}  // namespace weft
