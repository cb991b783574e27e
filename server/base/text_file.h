#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "base/limits.h"

namespace weft {

/// All the bytes of a file or a pipe. Throws Refusal if it cannot be read or is above `max_bytes`.
std::string read_file(const std::filesystem::path& path, size_t max_bytes);

/// Converts text from any common encoding to UTF-8 with no byte-order mark, "\n" for every kind of line end,
/// and ordinary spaces for no-break ones. UTF-16 and UTF-32 are recognised, the former also without a
/// mark; bytes that are not UTF-8 are read as Windows-1252. Throws Refusal for what is not text.
std::string decode_text(std::string_view bytes);

/// Reads a file and decodes it with `decode_text`. Throws Refusal, which names the file.
std::string read_text_file(const std::filesystem::path& path, size_t max_bytes = limits::kMaxTextFileBytes);

}  // namespace weft
