#pragma once

#include "instruments/instrument.h"
#include "instruments/sonagram/frequency_axis.h"
#include "instruments/sonagram/layers.h"
#include "media/scale.h"

namespace weft::sonagram {

enum class Mode { kSplit, kSines, kIterative };
enum class Tuning { kAxis, kScale };

struct SonagramTable : InstrumentTable {
  SonagramTable();
  /// In cycles per frame, before `transpose`.
  [[nodiscard]] FrequencyAxis frequency_axis(const Values& values, double sample_rate) const;

  // clang-format off
  Param image = file("image", image_format(), "builtin:score", "Time runs to the right and frequency upward. Black is silent.");
  Param contrast = param("contrast", reals(0.25F, 16), {3}, "Amplitude is brightness to this power.");
  Param invert = toggle("invert", false, "White is silent instead, as for ink on paper.");
  Param duration = param("duration", reals(0.1F, 3600, "s"), {12}, "Of the picture at a `speed` of 1.");
  Param frequency = param("frequency LO HI", reals(10, 24000, "Hz"), {55, 7040}, "The bottom row and the top.");
  Param axis = choice("axis", "linear log", "How the rows between are spaced.");
  Param mode = choice("mode", "split sines iterative", "Lines, strokes and the rest each in their own way; every row a partial; or phases found by iteration.");
  Param mix = param("mix SINES TRANSIENTS NOISE", reals(0, 4), {1, 1, 1}, "With `split`, the amplitudes of the three parts.", kFadeMs);
  Param scale = file("scale", scale_format(), "builtin:pentatonic", "A Scala file. Setting it sets `tuning scale`.");
  Param tuning = choice("tuning", "axis scale", "With `sines`, rows lie on the axis, or share the degrees of `scale` from LO up to HI.");
  Param iterations = param("iterations", counts(0, 500), {24}, "With `iterative`, trips between picture and sound.");
  Param position = param("position", reals(0, 1), {0}, "Setting it moves the playhead there.");
  Param speed = param("speed", reals(-16, 16), {1}, "0 freezes, and below 0 reverses.");
  Param transpose = param("transpose", reals(-48, 24, "semitones"), {0}, "Changes the pitch, and not the speed.");
  Param loop = toggle("loop", true, "Starts again at the other edge. Without it, the sound ends there.");

  Stream column = stream("column amplitude", kMaxRows, "The picture under the playhead, from the bottom row up, thinned to 1024 at most.");
  Stream playhead = stream("playhead position", 1, "From 0 to 1.");

  Param layers = derived_asset("layers",{image, contrast, invert}, derive_layers);
  Param reconstruction = derived_asset("rendition",{image, contrast, invert, duration, frequency, axis, mode, iterations, seed}, derive_reconstruction);
  // clang-format on

 private:
  static AssetPtr derive_layers(const Values& values, double sample_rate, Job& job);
  /// Null unless the mode is `iterative`.
  static AssetPtr derive_reconstruction(const Values& values, double sample_rate, Job& job);
};

const SonagramTable& table();
InstrumentType type();

}  // namespace weft::sonagram
