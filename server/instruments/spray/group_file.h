#pragma once

#include <string>
#include <vector>

#include "base/asset.h"
#include "instruments/spray/model.h"
#include "params/entry.h"

namespace weft::spray {

struct Group : Asset {
  std::vector<Event> events;
};

/// The range of each value of an event, in the order of its record.
const std::vector<Field>& event_fields();

/// CSV of a frame of the `events` stream. Reading it back gives the same floats. Throws Refusal if it is
/// empty.
std::string write_group(std::span<const float> records);
/// Throws Refusal that names the line.
Group parse_group(std::string_view text);

const AssetFormat& group_format();

}  // namespace weft::spray
