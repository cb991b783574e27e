#include "protocol/pattern.h"

#include <fmt/core.h>

#include <algorithm>

#include "protocol/error.h"

namespace weft::osc {
namespace {

constexpr std::string_view kWildcards = "*?[{";

/// Takes a group such as `[a-z]` off the front of `rest`, and returns what is inside.
std::string_view take_group(std::string_view& rest, char closer) {
  const size_t end = rest.find(closer);
  if (end == std::string_view::npos) {
    throw FormatError(fmt::format("the pattern has a '{}' with no '{}'", rest[0], closer));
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
      tokens_.push_back({Kind::kParts});
      text.remove_prefix(std::min(text.find_first_not_of('/'), text.size()));
    } else if (text[0] == '*' || text[0] == '?') {
      tokens_.push_back({text[0] == '*' ? Kind::kStar : Kind::kCharacter, {}, character_set("!")});
      text.remove_prefix(1);
    } else if (text[0] == '[') {
      tokens_.push_back({Kind::kCharacter, {}, character_set(take_group(text, ']'))});
    } else if (text[0] == '{') {
      tokens_.push_back({Kind::kWords, alternatives(take_group(text, '}'))});
    } else {
      const size_t length = std::min({text.find_first_of(kWildcards), text.find("//"), text.size()});
      tokens_.push_back({Kind::kWords, {std::string(text.substr(0, length))}});
      text.remove_prefix(length);
    }
  }
}

bool Pattern::matches(std::string_view address) const {
  if (address.size() > kMaxMatchedAddressLength) return false;
  std::bitset<kMaxMatchedAddressLength + 1> reached = 1;
  for (const Token& token : tokens_) {
    decltype(reached) next;
    bool running = false;  // whether a `*` or `//` that began earlier covers this place
    for (size_t place = 0; place <= address.size(); ++place) {
      const std::string_view rest = address.substr(place);
      const bool slash = rest.starts_with('/');
      if (token.kind == Token::Kind::kStar) {
        running = running || reached[place];
        next[place] = running;
        running = running && !slash;
      } else if (token.kind == Token::Kind::kParts) {
        running = running || (reached[place] && slash);
        if (running && slash) next.set(place + 1);
      } else if (reached[place]) {
        if (!rest.empty() && token.characters[static_cast<uint8_t>(rest[0])]) next.set(place + 1);
        for (const std::string& word : token.words) {
          if (rest.starts_with(word)) next.set(place + word.size());
        }
      }
    }
    if (next.none()) return false;
    reached = next;
  }
  return reached[address.size()];
}

}  // namespace weft::osc
