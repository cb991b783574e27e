#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace weft {

std::string lower_case(std::string_view text);

std::string_view trim(std::string_view text);

/// The parts of `text` between runs of any of `separators`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t");

/// The lines of `text`, empty ones too.
std::vector<std::string_view> split_lines(std::string_view text);

std::string join(std::span<const std::string> words, std::string_view separator);

/// Whether `name` can be used without quoting in an address, a TOML key and a file name.
bool is_plain_name(std::string_view name);

/// The first part of an address: "fern" of "/fern/gain".
std::string_view branch_of(std::string_view address);

/// The value of `word`, if all of it is a decimal number, `inf` or `nan`.
std::optional<double> parse_number(std::string_view word);

/// The candidate with the smallest edit distance to `word`; empty if there is none.
std::string nearest_word(std::string_view word, std::span<const std::string> candidates);

/// The length of the well-formed UTF-8 character at the start of `text`, in bytes, or 0.
size_t utf8_length(std::string_view text);

/// `text` made safe for a log line or a reply: control characters and broken UTF-8 become `\xNN`, and
/// what does not fit in `max_bytes` becomes "...".
std::string printable(std::string_view text, size_t max_bytes);

}  // namespace weft
