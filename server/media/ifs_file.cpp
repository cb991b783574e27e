#include <algorithm>
#include <array>
#include <cmath>

#include "base/refusal.h"
#include "base/text.h"
#include "base/warnings.h"
#include "media/ifs.h"

namespace weft {
namespace {

struct IfsRow {
  size_t line;
  std::string_view text;
};

struct IfsEntry {
  std::string name;
  bool three_dimensional = false;
  bool closed = false;
  std::vector<IfsRow> rows;
};

IfsEntry open_entry(std::string_view heading) {
  const size_t mark = lower_case(heading).find("(3d)");
  return {std::string(trim(heading.substr(0, mark))), mark != std::string::npos};
}

/// Entries are `NAME { ROWS }`, and `;` starts a comment.
std::vector<IfsEntry> split_entries(std::string_view text) {
  std::vector<IfsEntry> entries;
  std::string_view heading;
  size_t number = 0;
  for (const std::string_view line : split_lines(text)) {
    ++number;
    for (std::string_view rest = trim(line.substr(0, line.find(';'))); !rest.empty();) {
      const bool inside = !entries.empty() && !entries.back().closed;
      const size_t brace = rest.find(inside ? '}' : '{');
      const std::string_view before = trim(rest.substr(0, brace));
      if (inside) {
        if (!before.empty()) entries.back().rows.push_back({number, before});
        entries.back().closed = brace != std::string_view::npos;
      } else {
        if (!before.empty()) heading = before;
        if (brace != std::string_view::npos) entries.push_back(open_entry(heading));
      }
      rest = brace == std::string_view::npos ? "" : trim(rest.substr(brace + 1));
    }
  }
  std::erase_if(entries, [](const IfsEntry& entry) { return lower_case(entry.name) == "comment"; });
  return entries;
}

const IfsEntry& choose_entry(const std::vector<IfsEntry>& entries, std::string_view name) {
  if (entries.empty()) throw Refusal(Fault::kFile, "it has no entry of the form NAME {{ ... }}");
  if (name.empty() && entries.size() == 1) return entries[0];
  std::vector<std::string> names;
  for (const IfsEntry& entry : entries) {
    if (lower_case(entry.name) == lower_case(name)) return entry;
    names.push_back(entry.name);
  }
  if (name.empty()) {
    throw Refusal(Fault::kFile, "name an entry as FILE:ENTRY, one of {}", printable(join(names, ", "), 400));
  }
  throw Refusal(Fault::kFile, "it has no entry '{}'; the nearest is '{}'", name, nearest_word(name, names));
}

void append_maps(const IfsRow& row, std::vector<AffineMap>& maps) {
  std::vector<float> numbers;
  for (std::string_view word : split(row.text)) {
    if (word.ends_with(',')) word.remove_suffix(1);
    const auto number = parse_number(word);
    if (!number || !(std::abs(*number) <= Ifs::kLargestOffset)) {
      throw Refusal(Fault::kFile, "line {}: '{}' is not a number from -{} to {}, with a point for decimals",
                    row.line, printable(word, 40), Ifs::kLargestOffset, Ifs::kLargestOffset);
    }
    numbers.push_back(static_cast<float>(*number));
  }
  if (numbers.size() % 7 != 0) {
    throw Refusal(Fault::kFile, "line {} has {} numbers, but a map has 7", row.line, numbers.size());
  }
  for (size_t i = 0; i < numbers.size(); i += 7) {
    const float* n = &numbers[i];  // Fractint puts the 2 x 2 matrix first, then the offsets
    const AffineMap map{n[0], n[1], n[4], n[2], n[3], n[5], n[6]};
    if (std::max({std::abs(map.a), std::abs(map.b), std::abs(map.d), std::abs(map.e)}) >
        Ifs::kLargestFactor) {
      throw Refusal(Fault::kFile, "line {}: a factor is beyond {}", row.line, Ifs::kLargestFactor);
    }
    if (map.p < 0) throw Refusal(Fault::kFile, "line {}: the probability is negative", row.line);
    maps.push_back(map);
  }
}

}  // namespace

Ifs parse_ifs(std::string_view text, std::string_view name) {
  const std::vector<IfsEntry> entries = split_entries(text);
  const IfsEntry& entry = choose_entry(entries, name);
  if (entry.three_dimensional)
    throw Refusal(Fault::kFile, "'{}' is a 3D entry, and the fern is flat", entry.name);
  if (!entry.closed) throw Refusal(Fault::kFile, "'{}' has no closing brace", entry.name);
  Ifs ifs;
  for (const IfsRow& row : entry.rows) append_maps(row, ifs.maps);
  if (ifs.maps.empty() || ifs.maps.size() > Ifs::kMaxMaps) {
    throw Refusal(Fault::kLimit, "'{}' has {} maps; the fern takes 1 to {}", entry.name, ifs.maps.size(),
                  Ifs::kMaxMaps);
  }
  float total = 0;
  for (const AffineMap& map : ifs.maps) total += map.p;
  if (std::any_of(ifs.maps.begin(), ifs.maps.end(), [](const AffineMap& map) { return map.p > 1; })) {
    warn("the probabilities of '{}' add up to {:g}, and are scaled to add up to 1", printable(entry.name, 64),
         total);
    for (AffineMap& map : ifs.maps) map.p /= total;
  }
  return ifs;
}

}  // namespace weft
