#include "clients/weftctl/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "base/text.h"

namespace weft::ctl {
namespace {

/// A byte of broken UTF-8 counts as a character.
size_t first_character_bytes(std::string_view text) { return std::max<size_t>(utf8_length(text), 1); }

}  // namespace

std::optional<size_t> terminal_columns() {
  if (isatty(STDOUT_FILENO) == 0) return std::nullopt;
  const char* variable = std::getenv("COLUMNS");
  const double columns = parse_number(variable != nullptr ? variable : "").value_or(0);
  if (columns >= 1 && columns <= UINT16_MAX) return static_cast<size_t>(columns);
  constexpr size_t kUsualColumns = 80;  // for a terminal that does not know its size, as on a serial line
  winsize size{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : kUsualColumns;
}

size_t character_count(std::string_view text) {
  size_t count = 0;
  for (; !text.empty(); text.remove_prefix(first_character_bytes(text))) ++count;
  return count;
}

std::string wrapped(std::string_view start, std::string_view text, size_t indent, size_t width) {
  std::string lines(start);
  size_t column = character_count(start);
  const auto begin_line = [&] {
    lines += '\n' + std::string(indent, ' ');
    column = indent;
  };
  bool first_word = true;
  for (std::string_view word : split(text, " ")) {
    if (!first_word && column + 1 + character_count(word) > width) {
      begin_line();
    } else if (!first_word) {
      lines += ' ';
      ++column;
    }
    first_word = false;
    for (; !word.empty(); word.remove_prefix(first_character_bytes(word))) {
      if (column >= width) begin_line();
      lines += word.substr(0, first_character_bytes(word));
      ++column;
    }
  }
  return lines + '\n';
}

}  // namespace weft::ctl
