#include "control/journal/journal.h"

#include <algorithm>
#include <fstream>

#include "base/refusal.h"
#include "base/text_file.h"
#include "base/warnings.h"
#include "control/common/arguments.h"

namespace weft {

const osc::Argument& journal_argument(Arguments arguments, size_t index) {
  if (index >= arguments.size()) throw Refusal(Fault::kFile, "the line is too short");
  return arguments[index];
}

bool Journal::is_journal(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;  // a pipe can be read only once
  std::string start(64, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  std::erase(start, '\0');  // so that UTF-16 is recognised too
  return start.find(fmt::format("0 {} ", kMark)) != std::string::npos;
}

Journal Journal::load(const std::filesystem::path& path) {
  std::string text = read_file(path, limits::kMaxJournalBytes);
  Journal journal{path.string()};
  try {
    // Decode only a journal that an editor has saved. An untouched one holds file names byte for byte, and
    // those need not be UTF-8.
    if (!text.starts_with("0 /") || text.find('\r') != std::string::npos) text = decode_text(text);
    if (!text.ends_with('\n') && text.starts_with("0 /"))
      warn("{}: its last line is cut off, and is left out", journal.name);
    text.resize(text.rfind('\n') + 1);
    journal.lines = osc::parse_text_score(text);
    const auto heading = [&](size_t index, std::string_view address) -> const osc::Argument& {
      if (index >= journal.lines.size() || journal.lines[index].messages[0].address != address)
        throw Refusal(Fault::kFile, "it is no journal: {} is missing from its start", address);
      return journal_argument(journal.lines[index].messages[0].arguments, 0);
    };
    if (const double format = number_argument(heading(0, kMark), "the format"); format > kFormat)
      throw Refusal(Fault::kFile, "the journal is in format {:g}, and this Weft reads up to {}", format,
                    kFormat);
    journal.sample_rate = static_cast<int>(std::clamp<double>(
        number_argument(heading(1, "/rate"), "the rate"), limits::kMinSampleRate, limits::kMaxSampleRate));
    journal.layout = text_argument(heading(2, "/layout"), "the layout");
    if (journal.seconds() > 1e9)
      throw Refusal(Fault::kFile, "{}: the frame is too large", journal.lines.back().location);
  } catch (const std::runtime_error& error) {
    throw Refusal(Fault::kFile, "{}: {}", journal.name, error.what());
  }
  return journal;
}

}  // namespace weft
