#include "base/toml_file.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "base/toml_slips.h"

namespace weft {
namespace {

/// toml++ recurses once for each part of a dotted key, and sets no limit.
void check_key_depth(std::string_view text) {
  constexpr int kMaxKeyParts = 64;
  size_t line_number = 0;
  for (const std::string_view line : split_lines(text)) {
    ++line_number;
    int dots = 0;
    char quote = 0;
    for (size_t i = 0; i < line.size() && (quote != 0 || line[i] != '#'); ++i) {
      const char c = line[i];
      if (quote != 0) {
        if (c == '\\' && quote == '"') ++i;
        if (c == quote) quote = 0;
      } else if (c == '"' || c == '\'') {
        quote = c;
      } else if (c == ',' || c == '=') {
        dots = 0;
      } else if (c == '.' && ++dots == kMaxKeyParts) {
        throw Refusal(Fault::kLimit, "line {}: a key has more than {} parts", line_number, kMaxKeyParts);
      }
    }
  }
}

}  // namespace

toml::table parse_toml(std::string_view text, std::string_view noun, int newest_format) {
  check_key_depth(text);
  toml::table root;
  try {
    root = toml::parse(text);
  } catch (const toml::parse_error& error) {
    const size_t number = error.source().begin.line;
    const std::vector<std::string_view> lines = split_lines(text);
    const std::string slip = number - 1 < lines.size() ? toml_typing_slip(lines[number - 1]) : "";
    throw Refusal(Fault::kFile, "line {}: {}", number, slip.empty() ? error.description() : slip);
  }
  for (const auto& [key, node] : root) {
    if (lower_case(key.str()) != "format") continue;
    const size_t line = node.source().begin.line;
    const double format = node.value_or(0.0);
    if (!(format >= 1)) throw Refusal(Fault::kValue, "line {}: `format` must be a number from 1 up", line);
    if (format > newest_format) {
      throw Refusal(Fault::kFile, "line {}: the {} is in format {:g}, and this Weft reads up to {}", line,
                    noun, format, newest_format);
    }
  }
  return root;
}

std::vector<KeyValue> in_file_order(const toml::table& table) {
  std::vector<KeyValue> items;
  for (const auto& [key, node] : table) items.emplace_back(key.str(), &node);
  std::stable_sort(items.begin(), items.end(), [](const KeyValue& a, const KeyValue& b) {
    return a.second->source().begin < b.second->source().begin;
  });
  return items;
}

double toml_number(const std::string& key, const toml::node& node, double min, double max) {
  if (node.is_string()) throw Refusal(Fault::kType, "`{}` must be a number, without quotes", key);
  const double value = node.is_number() ? node.value_or(NAN + 0.0) : NAN;
  if (value >= min && value <= max) return value;
  throw Refusal(Fault::kValue, "`{}` must be a number from {} to {}", key, min, max);
}

std::string toml_text(const std::string& key, const toml::node& node) {
  if (!node.is_string()) throw Refusal(Fault::kType, "`{}` must be text in quotes", key);
  return node.as_string()->get();
}

bool toml_flag(const std::string& key, const toml::node& node) {
  if (!node.is_boolean()) throw Refusal(Fault::kType, "`{}` must be true or false", key);
  return node.as_boolean()->get();
}

std::string toml_quoted(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    if (length == 0)
      throw Refusal(Fault::kValue, "'{}' is not UTF-8, which a TOML file must be", printable(text, 60));
    const bool special =
        static_cast<uint8_t>(text[0]) < 0x20 || text[0] == 0x7F || text[0] == '"' || text[0] == '\\';
    // A no-break space would be read back as an ordinary one.
    if (special || text.starts_with("\u00A0")) {
      quoted += fmt::format("\\u{:04X}", static_cast<uint8_t>(text[length - 1]));
    } else {
      quoted += text.substr(0, length);
    }
    text.remove_prefix(length);
  }
  return quoted + '"';
}

Refusal unknown_key(const std::string& key, const std::vector<std::string>& known) {
  return {Fault::kUnknown, "there is no key `{}` here; the nearest is `{}`", printable(key, 64),
          nearest_word(key, known)};
}

}  // namespace weft
