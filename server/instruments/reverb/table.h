#pragma once

#include "instruments/instrument.h"
#include "instruments/reverb/network.h"
#include "media/sound.h"

namespace weft::reverb {

struct ReverbTable : InstrumentTable {
  ReverbTable() : InstrumentTable(0, 360, 120) {}

  // clang-format off
  Param source = file("source", source_format(), "send:1", "What reverberates: a send bus, an instrument, `input`, or a sound that loops.");
  Param decay = param("decay", reals(0.1F, 100, "s"), {2.5F}, "The time that the tail takes to fall by 60 dB.");
  Param size = param("size", reals(0, 1), {0.6F}, "From a small room to a cathedral: how slowly the echoes build up.");
  Param damping = param("damping", reals(0, 1), {0.3F}, "How much sooner the treble dies. At 0 all frequencies last for `decay`.");
  Param predelay = param("predelay", reals(0, kLongestPredelayMs, "ms"), {20}, "The gap between the dry sound and its reverberation.");
  Param low_cut = param("low_cut", reals(0, 2000, "Hz"), {60}, "Takes the bass out of the source, at 12 dB an octave. 0 is off.", kFadeMs);
  Param freeze = toggle("freeze", false, "Holds the tail as it is, and takes in no more.");
  // clang-format on
};

const ReverbTable& table();
InstrumentType type();

}  // namespace weft::reverb
