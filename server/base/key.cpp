#include "base/key.h"

#include <cstdlib>

#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"

namespace weft {

std::string read_key(const std::optional<std::filesystem::path>& file) {
  constexpr size_t kShortestKey = 8;
  constexpr size_t kLongestKey = 256;
  const char* variable = std::getenv("WEFT_KEY");
  if (!file && (variable == nullptr || *variable == '\0')) return {};
  const std::string text = file ? read_text_file(*file) : variable;
  std::vector<std::string_view> lines = split_lines(text);
  std::erase_if(lines, [](std::string_view line) { return trim(line).empty(); });
  const std::string_view key = lines.size() == 1 ? trim(lines[0]) : "";
  // A key that looks like a number is refused, because Pd and Max would send it as a float.
  if (key.size() < kShortestKey || key.size() > kLongestKey || parse_number(key)) {
    throw Refusal(Fault::kValue, "the key in {} must be one line of {} to {} characters, and not a number",
                  file ? file->string() : "WEFT_KEY", kShortestKey, kLongestKey);
  }
  return std::string(key);
}

}  // namespace weft
