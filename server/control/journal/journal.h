#pragma once

#include <filesystem>

#include "protocol/score.h"

namespace weft {

/// A journal file: every command that the engine applied, with its frame. docs/journal.md has the format.
struct Journal {
  /// The first line is `0 /weft/journal FORMAT`.
  static constexpr std::string_view kMark = "/weft/journal";
  static constexpr int kFormat = 1;

  /// Looks only at how the file starts.
  static bool is_journal(const std::filesystem::path& path);
  /// Throws Refusal. A last line that was cut off is left out.
  static Journal load(const std::filesystem::path& path);

  std::string name;
  int sample_rate = 0;
  std::string layout;
  osc::Score lines;  ///< each line's `seconds` is a frame

  [[nodiscard]] double seconds() const { return lines.back().seconds / sample_rate; }
};

/// Of a journal's line. Throws Refusal if there are too few.
const osc::Argument& journal_argument(std::span<const osc::Argument> arguments, size_t index);

}  // namespace weft
