#include "clients/weftctl/json.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "base/text.h"

namespace weft::ctl {
namespace {

/// Removes `token`, and any white space before it, from the start of `json`. False if it is not there.
bool take_token(std::string_view& json, std::string_view token) {
  json.remove_prefix(std::min(json.find_first_not_of(" \t\r\n"), json.size()));
  if (!json.starts_with(token)) return false;
  json.remove_prefix(token.size());
  return true;
}

/// Removes what follows a backslash from the start of `json`, and returns the character that it stands for.
/// The server escapes only ASCII.
std::optional<char> take_escape(std::string_view& json) {
  constexpr std::string_view kLetters = "\"\\/bfnrt";
  constexpr std::string_view kMeanings = "\"\\/\b\f\n\r\t";
  if (const size_t index = json.empty() ? std::string_view::npos : kLetters.find(json[0]);
      index != std::string_view::npos) {
    json.remove_prefix(1);
    return kMeanings[index];
  }
  constexpr size_t kLength = 5;  // uXXXX
  if (!json.starts_with('u') || json.size() < kLength) return std::nullopt;
  unsigned code = 0;
  const char* end = json.data() + kLength;
  if (std::from_chars(json.data() + 1, end, code, 16).ptr != end || code >= 0x80) return std::nullopt;
  json.remove_prefix(kLength);
  return static_cast<char>(code);
}

}  // namespace

std::string json_text(std::string_view text) {
  std::string json = "\"";
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    const auto lead = static_cast<uint8_t>(text[0]);
    if (length == 0) {
      json += fmt::format("\\\\x{:02x}", lead);
    } else if (lead == '"' || lead == '\\') {
      json += {'\\', text[0]};
    } else if (lead < 0x20 || lead == 0x7F) {
      json += fmt::format("\\u{:04x}", lead);
    } else if (lead == 0xC2 && static_cast<uint8_t>(text[1]) < 0xA0) {  // the controls U+0080 to U+009F
      json += fmt::format("\\u{:04x}", static_cast<uint8_t>(text[1]));
    } else {
      json += text.substr(0, length);
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return json + '"';
}

std::string json_number(double number) {
  if (!std::isfinite(number)) return "null";
  constexpr double kLargestInteger = 0x1p53;  // that every reader of JSON holds exactly
  if (number == std::floor(number) && std::abs(number) <= kLargestInteger)
    return std::to_string(static_cast<int64_t>(number));
  return fmt::format("{}", static_cast<float>(number));
}

std::string json_array(const std::vector<std::string>& items) { return '[' + join(items, ",") + ']'; }

std::string json_object(const JsonMembers& members) {
  std::vector<std::string> items;
  items.reserve(members.size());
  for (const auto& [key, value] : members) items.push_back(json_text(key) + ':' + value);
  return '{' + join(items, ",") + '}';
}

std::optional<std::string> json_only_member(std::string_view json, std::string_view key) {
  if (!take_token(json, "{") || !take_token(json, json_text(key)) || !take_token(json, ":") ||
      !take_token(json, "\""))
    return std::nullopt;
  std::string text;
  while (!json.empty() && json[0] != '"') {
    std::optional<char> next = json[0];
    json.remove_prefix(1);
    if (next == '\\') next = take_escape(json);
    if (!next) return std::nullopt;
    text += *next;
  }
  if (!take_token(json, "\"") || !take_token(json, "}")) return std::nullopt;
  return text;
}

}  // namespace weft::ctl
