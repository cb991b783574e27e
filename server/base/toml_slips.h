#pragma once

#include <string>
#include <string_view>

namespace weft {

/// For a line that is not valid TOML: the slip that a person has most likely made in it, and how to mend
/// that. Empty if it is none of the usual ones.
std::string toml_typing_slip(std::string_view line);

}  // namespace weft
