#pragma once

#include "instruments/fern/model.h"
#include "instruments/instrument.h"
#include "instruments/timing.h"
#include "media/sound.h"

namespace weft::fern {

enum class Mode { kSample, kNoise };
enum class Window { kHann, kFlat, kPluck, kSwell };

enum class Gesture { kInstant, kSpring };

constexpr int kMaxGrains = 8192;
constexpr int kMaxBands = 16384;
constexpr WorkBudget kBudget{50e6, "points x iterations x rate"};

struct FernTable : InstrumentTable {
  struct MapParams {
    Param coefficients;
    Param p;
  };

  FernTable();
  [[nodiscard]] std::string warning(const Values& values) const override;
  [[nodiscard]] double work_per_step(const Values& values) const;
  /// Steps a second: `rate`, limited by the work budget.
  [[nodiscard]] double step_rate(const Values& values) const;

  // clang-format off
  Param points = param("points", counts(1, kMaxPoints), {256}, "Points in the figure.");
  Param iterations = param("iterations", counts(1, 1000), {15}, "Random maps that take each point from the origin to its place.");
  Param rate = param("rate", reals(0.01F, 1000, "Hz"), {50}, "How often the figure is recomputed.");
  Param shuffle = param("shuffle", reals(0, 1), {0}, "The share of points that get new draws at each step.");
  Param shape = file("shape", ifs_format(), "fern", "Sets `maps` and every map, from a built-in or a Fractint `FILE.ifs:ENTRY`.");
  Param maps = param("maps", counts(1, Ifs::kMaxMaps), {4}, "Maps in use.");
  std::array<MapParams, Ifs::kMaxMaps> map = add_maps();
  Param mode = choice("mode", "sample noise", "Points are grains of a sample, or bands of noise.");
  Param sample = file("sample", stereo_source_format(), "builtin:bells", "The sound that grains come from, or a live source: `input`, `input:N`, `/NAME`, `/out` or `send:N`. x is the place in it.");
  Param input_length = param("input_length", reals(0, LiveBuffer::kLongestSeconds, "s"), {4}, "With a live source, how far back the sample reaches. It ends with the newest sound.");
  Param freeze = toggle("freeze", false, "Holds a live source's last seconds, so that they can be played on.");
  Param region = param("region LO HI", reals(0, 1), {0, 1}, "The part of the sample that grains come from, from the lowest x to the highest. Equal values hold one moment.");
  Param scan = param("scan", reals(-16, 16, "ratio"), {0}, "Moves the region through the sample at this many times real time, wrapping. Setting `region`, or `reset`, puts it back.");
  Param reverse = param("reverse", reals(0, 1), {0}, "The share of grains that play backward.");
  Param density = param("density", reals(0, 100000, "Hz"), {60}, "Grains a second, taken from the points in turn.");
  Param jitter = param("jitter", reals(0, 1), {0}, "Delays each grain at random, by up to this share of the time between grains.");
  Param grain_length = param("grain_length LO HI", reals(0.1F, 10000, "ms"), {60, 240}, "Length, from the lowest y to the highest.");
  Param grain_gain = param("grain_gain LO HI", reals(0, 4), {1, 0.6F}, "Amplitude, from the lowest y to the highest.");
  Param pitch = param("pitch LO HI", reals(1.0F / 64, 16, "ratio"), {1, 1}, "Playback speed, from the lowest y to the highest.");
  Param pitch_step = param("pitch_step", reals(0, 24, "semitones"), {0}, "Rounds `pitch` to multiples of this interval. 0 is off.");
  Param transpose = param("transpose", reals(-36, 36, "semitones"), {0}, "Transposes every grain, sounding ones too.");
  Param filter = choice("filter", "off low band high", "A two-pole filter on each grain.");
  Param cutoff = param("cutoff LO HI", reals(20, 20000, "Hz"), {300, 3000}, "Of a grain's filter, from the lowest y to the highest.");
  Param resonance = param("resonance", reals(0.5F, 100, "Q"), {0.7071F}, "The gain at the cutoff, or with `band`, the centre over the width.");
  Param stereo_width = stereo_width_param();
  Param window = choice("window", "hann flat pluck swell", "A grain's envelope.");
  Param quality = choice("quality", "cubic linear sinc", "How the sample is interpolated. `sinc` does not alias when pitched up, and costs more.");
  Param normalize = toggle("normalize", true, "Turns grains down as they overlap, so that density does not change the loudness.");
  Param max_grains = param("max_grains", counts(1, kMaxGrains), {4096}, "With this many sounding, a new grain fades out the oldest.");
  Param frequency = param("frequency LO HI", reals(10, 20000, "Hz"), {150, 5000}, "A band's centre, from the lowest x to the highest.");
  Param bandwidth = param("bandwidth LO HI", reals(0.5F, 10000, "Hz"), {4, 80}, "A band's width, from the lowest y to the highest.");
  Param floor = param("floor", reals(0, 1), {0}, "The amplitude of a band whose point is still.");
  Param full_speed = param("full_speed", reals(0.001F, 100, "sizes/s"), {0.5F}, "The speed at which a point's band is at full amplitude.");
  Param stick_1 = param("stick/1 X Y Z", reals(0, 1), {0.5F, 0.5F, 1}, "Moves a and b of map 2. 0.5 is rest, and Z is height; without it, the height stays.");
  Param stick_2 = param("stick/2 X Y Z", reals(0, 1), {0.5F, 0.5F, 1}, "Moves d and e of map 2.");
  Param reach = param("reach", reals(0, 2), {0.1F}, "How far a stick at its edge moves a coefficient.");
  Param gesture = choice("gesture", "instant spring", "The fern follows the sticks, or stretches while one is down and swings when it lifts.");
  Param touch_height = param("touch_height DOWN UP", reals(0, 1), {0.4F, 0.6F}, "With `spring`, a stick goes down below the first height and lifts above the second.");
  Param mass = param("mass", reals(0.001F, 1000, "kg"), {1}, "Of the spring.");
  Param stiffness = param("stiffness", reals(0, 100000, "N/m"), {40}, "Of the spring, which rings at about sqrt(`stiffness` / `mass`) / 2 pi.");
  Param damping = param("damping", reals(0, 1000, "N s/m"), {0.8F}, "Of the spring.");
  Param sway = param("sway", reals(0, 1), {0}, "A wind that bends the fern by itself, as a share of `reach`.");
  Param sway_rate = param("sway_rate", reals(0, 20, "Hz"), {0.1F}, "How fast the wind turns.");
  Action grain = action("grain X Y [GAIN]", {reals(0, 1), reals(0, 1), reals(0, 4)}, "Plays one grain, as if from a point there. X also places it within `width`.");
  Stream points_stream = stream("points x y", kMaxPoints, "The figure, in its own coordinates, with y upward.");
  Stream matrix = stream("matrix a b c d e f", Ifs::kMaxMaps, "The maps that drew the figure, with sticks and wind applied.");
  Stream bounds = stream("bounds x_low y_low x_high y_high", 1, "The box round the figure at rest, across which x and y run from LO to HI.");
  Stream grains = stream("grains position azimuth elevation ratio level", kMaxGrains, "Each sounding grain: where it is in the sample, from 0 to 1, and in the room; its speed, which is negative in reverse; and its amplitude.");
  Stream waveform = stream("waveform low high", Sound::kOutlineColumns, "The sample's outline, in 512 columns.");
  // clang-format on

 private:
  std::array<MapParams, Ifs::kMaxMaps> add_maps();
};

const FernTable& table();
InstrumentType type();

}  // namespace weft::fern
