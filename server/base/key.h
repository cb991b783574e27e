#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace weft {

/// Reads the access key from `file`, or if none is given, from the environment variable WEFT_KEY. Returns an
/// empty string if there is neither. Throws Refusal, whose text never includes the key.
std::string read_key(const std::optional<std::filesystem::path>& file);

}  // namespace weft
