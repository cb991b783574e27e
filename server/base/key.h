#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace weft {

/// The key that admits a client: the one line of `file`, or with none, the variable WEFT_KEY, or else
/// nothing. Throws Refusal, which never quotes it.
std::string read_key(const std::optional<std::filesystem::path>& file);

}  // namespace weft
