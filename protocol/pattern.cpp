#include "protocol/pattern.h"

#include <fmt/core.h>

#include <algorithm>

#include "protocol/error.h"

namespace weft::osc {
namespace {

constexpr std::string_view kWildcards = "*?[{";

/// Takes a group such as `[a-z]` off the front of `rest`, and returns what is inside.
std::string_view take_group(std::string_view& rest, char closing_bracket) {
  const size_t end = rest.find(closing_bracket);
  if (end == std::string_view::npos) {
    throw FormatError(fmt::format("the pattern has a '{}' with no '{}'", rest[0], closing_bracket));
  }
  const std::string_view inside = rest.substr(1, end - 1);
  rest.remove_prefix(end + 1);
  return inside;
}

std::bitset<256> character_set(std::string_view list) {
  const bool negated = list.starts_with('!');
  if (negated) list.remove_prefix(1);
  std::bitset<256> set;
  while (!list.empty()) {
    const bool range = list.size() >= 3 && list[1] == '-';
    const auto first = static_cast<uint8_t>(list[0]);
    const auto last = static_cast<uint8_t>(list[range ? 2 : 0]);
    for (size_t c = std::min(first, last); c <= std::max(first, last); ++c) set.set(c);
    list.remove_prefix(range ? 3 : 1);
  }
  return (negated ? ~set : set).reset('/');
}

std::vector<std::string> alternatives(std::string_view list) {
  std::vector<std::string> words(1);
  for (const char c : list) {
    if (c == ',') {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  return words;
}

}  // namespace

bool is_pattern(std::string_view address) {
  return address.find_first_of(kWildcards) != std::string_view::npos ||
         address.find("//") != std::string_view::npos;
}

Pattern::Pattern(std::string_view text) : text_(text) {
  if (!text.starts_with('/')) throw FormatError("a pattern must start with '/'");
  if (text.size() > kMaxPatternLength) {
    throw FormatError(fmt::format("the pattern is longer than {} characters", kMaxPatternLength));
  }
  using Kind = Token::Kind;
  while (!text.empty()) {
    if (text.starts_with("//")) {
      tokens_.push_back({Kind::kAnySegments});
      text.remove_prefix(std::min(text.find_first_not_of('/'), text.size()));
    } else if (text[0] == '*' || text[0] == '?') {
      tokens_.push_back({text[0] == '*' ? Kind::kStar : Kind::kCharacter, {}, character_set("!")});
      text.remove_prefix(1);
    } else if (text[0] == '[') {
      tokens_.push_back({Kind::kCharacter, {}, character_set(take_group(text, ']'))});
    } else if (text[0] == '{') {
      tokens_.push_back({Kind::kAlternatives, alternatives(take_group(text, '}'))});
    } else {
      const size_t length = std::min({text.find_first_of(kWildcards), text.find("//"), text.size()});
      tokens_.push_back({Kind::kAlternatives, {std::string(text.substr(0, length))}});
      text.remove_prefix(length);
    }
  }
}

bool Pattern::matches(std::string_view address) const {
  if (address.size() > kMaxMatchedAddressLength) return false;
  std::bitset<kMaxMatchedAddressLength + 1> reached = 1;
  for (const Token& token : tokens_) {
    decltype(reached) next;
    bool in_wildcard = false;  // whether an earlier `*` or `//` extends to this position
    for (size_t position = 0; position <= address.size(); ++position) {
      const std::string_view rest = address.substr(position);
      const bool slash = rest.starts_with('/');
      if (token.kind == Token::Kind::kStar) {
        in_wildcard = in_wildcard || reached[position];
        next[position] = in_wildcard;
        in_wildcard = in_wildcard && !slash;
      } else if (token.kind == Token::Kind::kAnySegments) {
        in_wildcard = in_wildcard || (reached[position] && slash);
        if (in_wildcard && slash) next.set(position + 1);
      } else if (reached[position]) {
        if (!rest.empty() && token.characters[static_cast<uint8_t>(rest[0])]) next.set(position + 1);
        for (const std::string& word : token.words) {
          if (rest.starts_with(word)) next.set(position + word.size());
        }
      }
    }
    if (next.none()) return false;
    reached = next;
  }
  return reached[address.size()];
}

}  // namespace weft::osc
