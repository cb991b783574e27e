#pragma once

#include <bitset>
#include <string>
#include <string_view>
#include <vector>

namespace weft::osc {

constexpr size_t kMaxPatternLength = 512;
constexpr size_t kMaxMatchedAddressLength = 127;

/// Whether `address` has any of `* ? [ { //`.
bool is_pattern(std::string_view address);

/// An OSC 1.1 address pattern. `*`, `?` and `[]` match within one segment of the address; `//` spans any
/// number of segments. Matching tracks the set of positions reached in the address and never backtracks, so
/// its time is linear in the pattern's length.
class Pattern {
 public:
  /// Throws FormatError.
  explicit Pattern(std::string_view text);

  /// False for an address longer than kMaxMatchedAddressLength.
  [[nodiscard]] bool matches(std::string_view address) const;
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  struct Token {
    enum class Kind { kAlternatives, kCharacter, kStar, kAnySegments };
    Kind kind;
    std::vector<std::string> words;
    std::bitset<256> characters;
  };

  std::string text_;
  std::vector<Token> tokens_;
};

}  // namespace weft::osc
