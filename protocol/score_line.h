#pragma once

#include <string_view>
#include <vector>

#include "protocol/message.h"

namespace weft::osc {

/// The words of one line of a text score, up to any comment. The line may also be a row that a spreadsheet
/// saved, with commas or semicolons, and with every cell in quotes. It warns of a spreadsheet's error code,
/// which reads as a comment. Throws FormatError.
std::vector<Argument> split_score_line(std::string_view line);

}  // namespace weft::osc
