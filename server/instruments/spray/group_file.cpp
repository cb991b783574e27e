#include "instruments/spray/group_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/assert.h"
#include "base/csv.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"

namespace weft::spray {
namespace {

/// The format's version is a column, because a spreadsheet keeps that through sorting and saving, and would
/// drop a comment.
constexpr int kGroupFormat = 1;
const std::array<std::string, 7> kColumns = {"onset", "azimuth", "elevation", "distance",
                                             "ratio", "gain",    "format"};

AssetPtr load_group(const AssetRequest& request) {
  return std::make_shared<Group>(
      parse_group(decode_text(read_file(request.path, limits::kMaxTextFileBytes))));
}

}  // namespace

const std::vector<Field>& event_fields() {
  static const std::vector<Field> fields = {reals(0, kLongestSeconds, "s"),
                                            angles(360),
                                            reals(-90, 90, "deg"),
                                            reals(0, kMaxDistanceMetres, "m"),
                                            reals(1 / kHighestRatio, kHighestRatio, "ratio"),
                                            reals(0, kHighestGain)};
  return fields;
}

std::string write_group(std::span<const float> records) {
  WEFT_ASSERT(records.size() % event_fields().size() == 0);
  if (records.empty()) throw Refusal(Fault::kValue, "there is no group yet: fire or load one first");
  std::string text = join(kColumns, ",") + "\n";
  for (const size_t width = event_fields().size(); !records.empty(); records = records.subspan(width)) {
    text += fmt::format("{},{}\n", fmt::join(records.first(width), ","), kGroupFormat);
  }
  return text;
}

Group parse_group(std::string_view text) {
  const std::vector<Field>& fields = event_fields();
  Group group;
  for (const NumberRow& row : read_number_table(text, kColumns, fields.size(), kMaxEvents)) {
    if (row.values.back() > kGroupFormat) {
      throw Refusal(Fault::kFile, "line {}: the group is in format {:g}, and this Weft reads up to {}",
                    row.line, row.values.back(), kGroupFormat);
    }
    for (size_t i = 0; i < fields.size(); ++i) {
      if (row.values[i] >= fields[i].min && row.values[i] <= fields[i].max) continue;
      throw Refusal(Fault::kFile, "line {}: {} is {:g}, outside {} to {}", row.line, kColumns[i],
                    row.values[i], fields[i].min, fields[i].max);
    }
    group.events.push_back(Event::of_record(row.values.data()));
  }
  if (group.events.empty()) throw Refusal(Fault::kFile, "it has a header but no events");
  return group;
}

const AssetFormat& group_format() {
  static const AssetFormat format{.noun = "group", .load = load_group, .own_extension = ".csv"};
  return format;
}

}  // namespace weft::spray
