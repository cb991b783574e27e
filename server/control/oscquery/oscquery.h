#pragma once

#include <optional>
#include <string>

#include "control/planning/command_table.h"
#include "control/tree/address_tree.h"

namespace weft {

/// OSCQuery's JSON for the node at `path` and all below it, or with `attribute`, for just that. Nothing if
/// there is no such node, and an empty text if it lacks the attribute. Throws Refusal for an unknown one.
/// Gliding values are given as at `frame`.
std::optional<std::string> query_json(const AddressTree& addresses, const CommandTable& commands,
                                      int64_t frame, const std::string& path, const std::string& attribute);

/// Every node of the tree at and below an instrument, each container before what it holds.
std::vector<std::string> query_paths(const Node& node);

std::string host_info_json(const std::string& name, int osc_port);

/// `{"COMMAND": command, "DATA": data}`, and back. The latter throws Refusal.
std::string command_json(const std::string& command, const std::string& data);
std::pair<std::string, std::string> parse_command_json(std::string_view text);

/// An object with one member.
std::string member_json(const std::string& key, const std::string& value);

}  // namespace weft
