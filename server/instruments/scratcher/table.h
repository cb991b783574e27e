#pragma once

#include "dsp/decimator.h"
#include "instruments/instrument.h"
#include "instruments/scratcher/terrain.h"

namespace weft::scratcher {

enum class OrbitKind { kDirect, kCircle, kLine, kSpiral, kLissajous };
enum class Quality { kNormal, kHigh };

constexpr int kStreamedPoints = 128;
constexpr int kStreamedSide = 64;

struct ScratcherTable : InstrumentTable {
  ScratcherTable();

  // clang-format off
  Param terrain = file("terrain", terrain_format(), "builtin:iterated", "The iterated sine map, or an image whose brightness is height.");
  Param iterations = param("iterations", counts(1, 64), {9}, "How often x = sin(r x) is applied. Each doubles the detail, more or less.");
  Param r = param("r LO HI", reals(0, 16), {2, 4}, "r, from the left of the pad to its right.");
  Param x0 = param("x0 LO HI", reals(-4, 4), {-1, 1}, "The starting x, from the top of the pad to its bottom.");
  Param pen = param("pen X Y PRESSURE", reals(0, 1), {0.5F, 0.7F, 1}, "The path itself, or the centre of the orbit. X is also the place within `width`. Pressure is amplitude; without it, the pressure stays.");
  Param lag = param("lag", reals(5, 2000, "ms"), {30}, "How far the sound trails the pen and the other controls. Keep it to two message periods or more.");
  Param orbit = choice("orbit", "direct circle line spiral lissajous", "The path round the pen.");
  Param frequency = param("frequency", reals(0, 4000, "Hz"), {110}, "Orbits a second.");
  Param radius = param("radius", reals(0, 0.5F), {0.02F}, "The orbit's size, as a share of the pad.");
  Param angle = param("angle", angles(360), {0}, "Turns the orbit counter-clockwise.");
  Param turns = param("turns", counts(1, 16), {4}, "Of a `spiral`, in one orbit out and back.");
  Param ratio = param("ratio A B", counts(1, 16), {3, 2}, "Swings of a `lissajous` in one orbit, along its angle and across.");
  Param drift = param("drift", reals(0, 0.5F), {0}, "How far the pen wanders by itself.");
  Param drift_rate = param("drift_rate", reals(0, 20, "Hz"), {0.05F}, "How fast it wanders.");
  Param oversample = param("oversample", counts(1, Decimator::kHighestFactor), {8}, "Terrain heights for each output sample, rounded up to a power of two.");
  Param quality = choice("quality", "normal high", "`high` reads 4 to 8 times as many heights, in step with the orbit, so that no alias falls between the harmonics. It costs more.");

  Stream orbit_stream = stream("orbit x y", kStreamedPoints, "One orbit on the pad, or with `direct`, the pen's trail over the last second.");
  Stream terrain_stream = stream("terrain height", size_t{kStreamedSide} * kStreamedSide, "64 x 64 heights from -1 to 1, row by row from the top left.");
  // clang-format on
};

const ScratcherTable& table();
InstrumentType type();

}  // namespace weft::scratcher
