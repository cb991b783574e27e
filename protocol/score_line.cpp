#include "protocol/score_line.h"

#include <algorithm>

#include "base/text.h"
#include "base/warnings.h"
#include "protocol/error.h"

namespace weft::osc {
namespace {

constexpr std::string_view kBlanks = " \t\r";

/// Takes a quoted word off the front of `rest`. A quote inside it is written \" or, by a spreadsheet, "".
std::string take_quoted(std::string_view& rest, bool from_spreadsheet) {
  std::string text;
  for (size_t i = 1; i < rest.size(); ++i) {
    const std::string_view next = rest.substr(i, 2);
    if (from_spreadsheet ? next == "\"\"" : (next == "\\\"" || next == "\\\\")) {
      ++i;
    } else if (rest[i] == '"') {
      rest.remove_prefix(i + 1);
      return text;
    }
    text += rest[i];
  }
  throw FormatError(text.find("\u201D") != std::string::npos
                        ? "use straight quotes (\") round a string, not curly ones"
                        : "a string has no closing quote");
}

/// Such as #DIV/0!, #NAME? or #N/A, in any language; or the #### of a column that is too narrow.
bool is_spreadsheet_error(std::string_view comment) {
  const std::string_view word = comment.substr(0, comment.find_first_of(" \t\r,;\""));
  const std::string_view rest =
      comment.substr(std::min(comment.find_first_not_of(" \t\r,;\"", word.size()), comment.size()));
  if (word.find_first_not_of('#') == std::string_view::npos) return word.size() >= 4 && rest.starts_with('/');
  if (word.find_first_of("abcdefghijklmnopqrstuvwxyz") != std::string_view::npos || word.size() < 3)
    return false;
  return word.ends_with('!') || word.ends_with('?') || word.starts_with("#N/") || word == "#NV";
}

/// The comma or the semicolon between a line's time and its address, or 0.
char cell_separator(std::string_view line) {
  const std::string_view before = line.substr(0, line.find('/'));
  const size_t last = before.find_last_not_of(" \"");
  if (before.size() == line.size() || last == std::string_view::npos) return 0;
  return before[last] == ',' || before[last] == ';' ? before[last] : '\0';
}

}  // namespace

std::vector<Argument> split_score_line(std::string_view line) {
  if (line.find_first_not_of(" \t\r,;\"") == std::string_view::npos) return {};  // an empty row
  const char separator = cell_separator(line);
  const bool from_spreadsheet = separator != 0 || trim(line).starts_with('"');
  const std::string between_words =
      separator != 0 ? std::string{separator, ' ', '\t', '\r'} : std::string(kBlanks);
  std::vector<Argument> words;
  for (std::string_view rest = line;;) {
    rest.remove_prefix(std::min(rest.find_first_not_of(between_words), rest.size()));
    if (rest.empty()) return words;
    if (rest[0] == '#' || (from_spreadsheet && rest.starts_with("\"#"))) {
      const std::string_view comment = rest.substr(rest.find('#'));
      if (is_spreadsheet_error(comment)) {
        warn("{} is a spreadsheet's error, and makes a comment of the {}",
             printable(comment.substr(0, comment.find_first_of(" \t\r,;\"")), 20),
             words.empty() ? "line" : "rest");
      }
      return words;
    }
    for (const char* quote : {"\u201C", "\u201D", "\u201E", "\u2018", "\u00AB"}) {
      if (rest.starts_with(quote))
        throw FormatError("use straight quotes (\") round a string, not curly ones");
    }

    const bool quoted = rest[0] == '"';
    std::string word;
    if (quoted) {
      word = take_quoted(rest, from_spreadsheet);
    } else {
      const std::string_view bare =
          rest.substr(0, separator != 0 ? rest.find(separator) : rest.find_first_of(kBlanks));
      rest.remove_prefix(bare.size());
      word = trim(bare);
    }
    // A spreadsheet quotes numbers too, and pads short rows with empty cells.
    if (const auto number = !quoted || from_spreadsheet ? parse_number(word) : std::nullopt) {
      words.emplace_back(*number);
    } else if (!word.empty() || !from_spreadsheet) {
      words.emplace_back(std::move(word));
    }
  }
}

}  // namespace weft::osc
