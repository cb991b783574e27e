#include "base/toml_slips.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "base/text.h"

namespace weft {
namespace {

bool contains_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

bool is_number(std::string_view word) { return parse_number(word).has_value(); }

/// `value` has no quotes.
std::string slip_in_bare_value(std::string_view key, std::string_view value) {
  const std::string shown = printable(value, 60);
  const bool is_list = value.starts_with('[');
  const std::vector<std::string_view> words = split(value, " \t,;[]");
  if (words.empty()) return value.empty() ? fmt::format("`{}` has no value", key) : "";
  if (contains_any(value, {"\u2212", "\u2013", "\u2014"}))
    return "use a plain hyphen (-) for a minus, not a dash";
  for (const std::string_view word : words) {
    if (is_number(word) && (word.ends_with('.') || word.starts_with('.') || word.starts_with("-.")))
      return fmt::format("a number needs a digit on each side of its point, so not {}", printable(word, 40));
  }
  if (std::ranges::all_of(words, is_number)) {
    if (words.size() == 1)
      return value.ends_with(';') || value.ends_with(',') ? "nothing may follow the value" : "";
    if (!is_list && words.size() == 2 && value.find(' ') == std::string_view::npos) {
      return fmt::format("write {0} = {1}.{2} with a point, or for two values, {0} = [{1}, {2}]", key,
                         printable(words[0], 30), printable(words[1], 30));
    }
    if (is_list && value.find(',') != std::string_view::npos) return "";
    return fmt::format("several values go in brackets, with commas: {} = [{}]", key,
                       printable(join(std::vector<std::string>(words.begin(), words.end()), ", "), 60));
  }
  const size_t digits = value.find_first_not_of("+-0123456789.");
  if (is_number(value.substr(0, digits)) && value.size() - digits <= 8 &&
      value.find('.', digits) == std::string_view::npos && !value.substr(0, digits).ends_with('.')) {
    return fmt::format("a number has no unit: write {} = {}", key, printable(value.substr(0, digits), 40));
  }
  if (const std::string lower = lower_case(value); lower == "true" || lower == "false")
    return lower == value ? "" : fmt::format("write {} = {}, in lower case", key, lower);
  if (is_list) return "each text in a list needs quotes, as in [\"one\", \"two\"]";
  return fmt::format("text needs quotes: write {} = \"{}\"", key, shown);
}

}  // namespace

std::string toml_typing_slip(std::string_view line) {
  const size_t first_quote = line.find_first_of("\"'");
  if (line.find('#') < first_quote) line = line.substr(0, line.find('#'));
  line = trim(line);
  const bool quotes_pair_up = std::ranges::count(line, '"') % 2 == 0 && first_quote != std::string_view::npos;
  if (!quotes_pair_up && contains_any(line, {"\u201C", "\u201D", "\u201E", "\u2018", "\u2019", "\u00AB"}))
    return "use straight quotes (\"), not curly ones, which word processors put in";
  if (line.starts_with("//") || line.starts_with(';')) return "a comment starts with #";
  if (line.starts_with("{\\rtf")) return "the file is rich text; save it as plain text";

  const size_t sign = line.find_first_of("=:");
  if (sign == std::string_view::npos || line.starts_with('[')) return "";
  const std::string key = printable(trim(line.substr(0, sign)), 60);
  const std::string_view value = trim(line.substr(sign + 1));
  if (key.empty() || key.find_first_of("\"' ") != std::string::npos) return "";
  if (line[sign] == ':') return fmt::format("write = after `{}`, not a colon", key);
  if (key.find('/') != std::string::npos)
    return fmt::format("write the key `{}` with points in place of slashes", key);
  if (value.starts_with('"') && value.find('\\') != std::string_view::npos)
    return "in double quotes a backslash starts an escape; write / between folders, or use single quotes";
  return value.find_first_of("\"'{") == std::string_view::npos ? slip_in_bare_value(key, value) : "";
}

}  // namespace weft
