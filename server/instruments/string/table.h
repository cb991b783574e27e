#pragma once

#include "instruments/instrument.h"
#include "instruments/string/model.h"
#include "media/sound.h"

namespace weft::string {

constexpr size_t kMaxTouches = 64;

struct StringTable : InstrumentTable {
  StringTable() : InstrumentTable(0, 120) { opening_action = {pluck, {0.3F, 1}}; }

  // clang-format off
  Param masses = param("masses", counts(1, kMaxMasses), {32}, "Masses on the string, and so bands.");
  Param tension = param("tension", reals(0, 100), {0.1F}, "Of the springs between masses. Waves cross the string in 1 / sqrt(`tension`) s.");
  Param stiffness = param("stiffness", reals(0, 1000), {4}, "Of the springs that hold each mass to its place. It keeps a touch local.");
  Param damping = param("damping", reals(0, 100, "1/s"), {0.2F}, "Motion falls by a factor of e in 2 / `damping` s.");
  Param breeze = param("breeze", reals(0, 10), {0}, "The force of gusts that press on the string by themselves.");
  Param source = file("source", source_format(), "builtin:noise", "What the bands filter: endless noise, a sound that loops, or a live source: `input`, `/NAME`, `/out` or `send:N`.");
  Param frequency = param("frequency LO HI", reals(10, 20000, "Hz"), {110, 7040}, "The bands of the first mass and the last. The others lie between, in equal ratios.");
  Param q = param("q", reals(0.5F, 1000), {60}, "A band's centre over its width.");

  Action touch = action("touch ID POSITION FORCE", {counts(0, kHighestSeed), reals(0, 1), reals(-10, 10)}, "Presses, until the same ID is sent with a force of 0. Up to 64 at once.");
  Action pluck = action("pluck POSITION AMOUNT", {reals(0, 1), reals(-2, 2)}, "Pulls the string aside there and lets go. At 1 a band is fully open.");
  Action release = action("release", {}, "Lifts every touch.");

  Stream shape = stream("shape y", kMaxMasses, "Each mass's displacement, from the lowest band up.");
  // clang-format on
};

const StringTable& table();
InstrumentType type();

}  // namespace weft::string
