#include "base/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <numeric>

#include "base/limits.h"

namespace weft {
namespace {

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

#ifdef WEFT_PLATFORM_PORTABLE
/// Accepts just what std::from_chars does, which Apple's library lacks for floating point. strtod follows the
/// locale, but no program of ours leaves the "C" one.
std::optional<double> parse_decimal(std::string_view word) {
  if (word.empty() || word[0] == '+' || std::isspace(static_cast<unsigned char>(word[0])) != 0)
    return std::nullopt;
  const std::string text = lower_case(word);
  if (text.starts_with("0x") || text.starts_with("-0x")) return std::nullopt;
  char* end = nullptr;
  errno = 0;
  const double value = std::strtod(text.c_str(), &end);
  const bool out_of_range = errno == ERANGE && (value == 0 || std::isinf(value));
  if (out_of_range || end != text.c_str() + text.size()) return std::nullopt;
  return value;
}
#else
std::optional<double> parse_decimal(std::string_view word) {
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc{} || end != word.data() + word.size()) return std::nullopt;
  return value;
}
#endif

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view trim(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (size_t start = text.find_first_not_of(separators); start != std::string_view::npos;) {
    const size_t end = text.find_first_of(separators, start);
    parts.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return parts;
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(lines.back().size() + 1, text.size()));
  }
  return lines;
}

std::string join(std::span<const std::string> words, std::string_view separator) {
  std::string joined;
  for (const std::string& word : words) {
    if (&word != words.data()) joined += separator;
    joined += word;
  }
  return joined;
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && name.size() <= limits::kMaxNameLength &&
         lower_case(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") == std::string::npos;
}

std::string_view branch_of(std::string_view address) {
  return address.empty() ? address : address.substr(1, address.find('/', 1) - 1);
}

std::optional<double> parse_number(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  return parse_decimal(word);
}

std::string nearest_word(std::string_view word, std::span<const std::string> candidates) {
  constexpr size_t kComparedLength = 64;  // bounds the work that a long mistake can cause
  const std::string wanted = lower_case(word.substr(0, kComparedLength));
  std::string nearest;
  size_t smallest_distance = SIZE_MAX;
  for (const std::string& candidate : candidates) {
    const size_t distance = edit_distance(wanted, lower_case(candidate.substr(0, kComparedLength)));
    if (distance < smallest_distance) {
      smallest_distance = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

size_t utf8_length(std::string_view text) {
  const auto byte = [&](size_t i) -> int { return i < text.size() ? static_cast<uint8_t>(text[i]) : 0; };
  const int lead = byte(0);
  if (lead < 0x80) return text.empty() ? 0 : 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  for (size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool no_character = (lead == 0xED && byte(1) >= 0xA0) || (lead == 0xF4 && byte(1) >= 0x90);
  return overlong || no_character ? 0 : length;
}

std::string printable(std::string_view text, size_t max_bytes) {
  std::string safe;
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    const auto lead = static_cast<uint8_t>(text[0]);
    const bool c1_control = length == 2 && lead == 0xC2 && static_cast<uint8_t>(text[1]) < 0xA0;
    const bool plain = length > 0 && lead >= 0x20 && lead != 0x7F && !c1_control;
    const std::string piece = plain ? std::string(text.substr(0, length)) : fmt::format("\\x{:02x}", lead);
    if (safe.size() + piece.size() + 3 > max_bytes) return safe + "...";
    safe += piece;
    text.remove_prefix(plain ? length : 1);
  }
  return safe;
}

}  // namespace weft
