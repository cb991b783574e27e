#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace weft::ctl {

/// The width of the terminal that standard output goes to, which $COLUMNS overrides. Nothing if it goes to a
/// pipe or a file.
std::optional<size_t> terminal_columns();

/// In UTF-8.
size_t character_count(std::string_view text);

/// `start`, then the words of `text`, as whole lines of at most `width` characters. Lines after the first
/// begin with `indent` spaces. A word is broken only if no line could hold it. `start` and `indent` must be
/// narrower than `width`.
std::string wrapped(std::string_view start, std::string_view text, size_t indent, size_t width);

}  // namespace weft::ctl
