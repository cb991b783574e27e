#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// The little JSON that weftctl needs. Each writer returns finished JSON, on one line.
namespace weft::ctl {

/// A byte of broken UTF-8, which JSON cannot hold, becomes the four characters `\xNN`.
std::string json_text(std::string_view text);
/// For a number that came as an OSC integer or float. A whole number is written with all its digits. NaN and
/// infinity become null.
std::string json_number(double number);
/// `items` are JSON already.
std::string json_array(const std::vector<std::string>& items);
/// Keys as plain text, each with a value that is JSON already.
using JsonMembers = std::vector<std::pair<std::string, std::string>>;
std::string json_object(const JsonMembers& members);

/// The TEXT of `{"KEY": TEXT}`, which is how the server answers an upload. Nothing for any other `json`.
std::optional<std::string> json_only_member(std::string_view json, std::string_view key);

}  // namespace weft::ctl
