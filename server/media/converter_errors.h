#pragma once

#include <string>

#include "base/text.h"
#include "platform/limited_process.h"

namespace weft {

/// The first line that a converter complained with, less the parts that mean nothing to the user.
inline std::string first_complaint(std::string_view errors) {
  const std::string input = platform::LimitedProcess::kInputPath + std::string(": ");
  for (std::string_view line : split(errors, "\r\n")) {
    while (line.starts_with('[') && line.find("] ") != std::string_view::npos)
      line.remove_prefix(line.find("] ") + 2);  // "[mp3 @ 0x55d0] "
    if (line.find(input) != std::string_view::npos) line.remove_prefix(line.find(input) + input.size());
    if (!trim(line).empty()) return printable(trim(line), 200);
  }
  return "it ended without saying why";
}

}  // namespace weft
