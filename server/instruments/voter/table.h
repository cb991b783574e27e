#pragma once

#include "instruments/instrument.h"
#include "instruments/timing.h"
#include "instruments/voter/model.h"
#include "media/scale.h"

namespace weft::voter {

enum class Tuning { kHarmonic, kBeats, kList, kScale };

constexpr int kMaxStreamedSide = 128;
constexpr WorkBudget kBudget{50e6, "(cells + colours) x rate"};

struct VoterTable : InstrumentTable {
  VoterTable();
  [[nodiscard]] std::string warning(const Values& values) const override;
  [[nodiscard]] Shape shape(const Values& values) const;

  // clang-format off
  Param size = param("size W H", counts(1, kMaxSide, "cells"), {70, 70}, "The torus. A new size refills it.");
  Param colours = param("colours", counts(1, kMaxColours), {20}, "Colours, and so partials. A new number refills the grid.");
  Param rate = param("rate", reals(0.01F, 2000, "Hz"), {100}, "Generations a second.");
  Param neighbourhood = choice("neighbourhood", "moore neumann", "A cell copies one of its eight or four neighbours.");
  Param update = param("update", reals(0, 1), {0.5F}, "The probability that a cell keeps its colour. Setting it empties `updates`.");
  Param updates = list("updates P", reals(0, 1), kMaxColours, {}, "The same for each colour. Colours beyond the list use `update`.");
  Param regulate = toggle("regulate", false, "Each colour's probability is 1 minus its bin.");
  Param sustain = param("sustain", counts(0, kMaxColours), {0}, "When this many colours remain, regulate and keep them. 0 is off.");
  Param mutate = toggle("mutate", false, "An extinct colour takes one random cell.");
  Param weights = list("weights W", reals(0, 16), kMaxColours, {}, "A factor for each partial. Partials beyond the list have 1.");
  Param tuning = choice("tuning", "harmonic beats list scale", "How partials get their frequencies.");
  Param fundamental = param("fundamental", reals(1, 20000, "Hz"), {110}, "Partial 0, except with `tuning list`.");
  Param stretch = param("stretch", reals(0, 4), {1}, "With `harmonic`, partial k is at `fundamental` x (k + 1) ^ `stretch`.");
  Param detune = param("detune", reals(-1000, 5000, "Hz"), {1.5F}, "With `beats`, partial k is at `fundamental` + k x `detune`.");
  Param frequencies = list("frequencies HZ", reals(0, 96000, "Hz"), kMaxColours, {110, 220, 264, 330, 440, 550, 587, 660, 880}, "With `list`. Partials beyond the list, or at 0, are silent.");
  Param scale = file("scale", scale_format(), "builtin:pentatonic", "With `scale`, partial k is degree k of this Scala file above `fundamental`.");
  Param attack_time = param("attack_time", reals(1, 60000, "ms"), {5}, "How long a note takes to rise.");
  Param release_time = param("release_time", reals(5, 60000, "ms"), {200}, "How long a note takes to fade after `release`.");
  Action strike = action("strike", {}, "Refills the grid and starts a note. A new voter is already sounding.");
  Action note = action("note HZ [VELOCITY]", {reals(1, 20000, "Hz"), reals(0, 1)}, "Sets `fundamental` and strikes. Velocity scales the amplitude; 0 releases.");
  Action release = action("release", {}, "Ends the note.");
  Action paint = action("paint X Y RADIUS COLOUR", {reals(0, 1), reals(0, 1), reals(0, 1), counts(0, kMaxColours - 1)}, "Paints a disc. The radius is a share of the width, and colours count from 0.");
  Stream histogram = stream("histogram bin", kMaxColours, "Each colour's share of the cells.");
  Stream grid = stream("grid colour", size_t{kMaxStreamedSide} * kMaxStreamedSide, "The cells, row by row from the top left, thinned to 128 x 128 at most.");
  Stream grid_size = stream("grid_size w h", 1, "The shape of `grid`.");
  // clang-format on
};

inline double work_per_generation(const Shape& shape) { return shape.cells() + shape.colours; }

const VoterTable& table();
InstrumentType type();

}  // namespace weft::voter
