#pragma once

#include <toml++/toml.h>

#include <string>
#include <string_view>
#include <vector>

#include "base/refusal.h"

// What all our TOML formats share. toml++ is slow to compile, so only sources include this.
namespace weft {

/// Throws a Refusal that starts with "line N:" for bad syntax, or if the `format` key is above
/// `newest_format`. `noun` is what that message calls the file, such as "scene".
toml::table parse_toml(std::string_view text, std::string_view noun, int newest_format);

using KeyValue = std::pair<std::string, const toml::node*>;

/// toml++ sorts keys, but things should be made, and errors found, in the order written.
std::vector<KeyValue> in_file_order(const toml::table& table);

// Each returns the value of `node`, or throws a Refusal that names `key`.
double toml_number(const std::string& key, const toml::node& node, double min, double max);
std::string toml_text(const std::string& key, const toml::node& node);
bool toml_flag(const std::string& key, const toml::node& node);

/// `text` as a TOML string.
std::string toml_quoted(std::string_view text);

Refusal unknown_key(const std::string& key, const std::vector<std::string>& known);

}  // namespace weft
