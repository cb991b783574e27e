#pragma once

#include <string>
#include <string_view>

#include "params/entry.h"

// How a table's entries are shown to users: in `/server/list`, OSCQuery and the address reference.
namespace weft {

/// The OSC types in which the server sends the entry's values, such as "iif".
std::string type_tags(const Entry& entry);
/// "parameter", "action" or "stream".
std::string_view kind_name(Entry::Kind kind);

// These give one text for each field, separated by semicolons, or just one if all fields agree.
std::string range_text(const Entry& entry);
std::string unit_text(const Entry& entry);
std::string range_and_unit_text(const Entry& entry);

/// Of a parameter.
std::string default_text(const Entry& entry);

}  // namespace weft
