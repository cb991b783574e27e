#pragma once

#include "instruments/delay/repeat_chain.h"
#include "instruments/instrument.h"
#include "media/sound.h"

namespace weft::delay {

struct DelayTable : InstrumentTable {
  DelayTable() : InstrumentTable(0, 0) {}

  // clang-format off
  Param source = file("source", source_format(), "send:2", "What is repeated: a send bus, an instrument, `input`, or a sound that loops.");
  Param time = param("time", reals(kShortestTimeMs, kLongestTimeMs, "ms"), {375}, "From the dry sound to the first repeat, and between repeats.");
  Param feedback = param("feedback", reals(0, 1), {0.45F}, "Each repeat's amplitude over that of the one before it.");
  Param damping = param("damping", reals(0, 1), {0.3F}, "How much duller each repeat is than the one before it.");
  Param rotate = param("rotate", angles(180), {0}, "How much further to the left each repeat is. The first comes from `azimuth`.");
  // clang-format on
};

const DelayTable& table();
InstrumentType type();

}  // namespace weft::delay
