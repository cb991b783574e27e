#pragma once

#include "base/limits.h"
#include "instruments/instrument.h"
#include "instruments/swarm/model.h"
#include "instruments/timing.h"
#include "media/image.h"

namespace weft::swarm {

constexpr int kMaxTiles = 2048;
constexpr int kMaxStreamedTiles = 256;
constexpr float kHighestScanRate = 192000;
constexpr WorkBudget kBudget{400e6, "particles squared / step"};

struct SwarmTable : InstrumentTable {
  SwarmTable();
  [[nodiscard]] std::string warning(const Values& values) const override;
  [[nodiscard]] double work_per_step(const Values& values) const;

  // clang-format off
  Param image = file("image", image_format(), "builtin:weave", "What the swarm flies over. A sound file becomes a square grey image.");
  Param tile_size = param("tile_size W H", counts(1, limits::kMaxImageSide, "pixels"), {64, 64}, "A tile, which is never larger than the image.");
  Param measure = choice("measure", "entropy variance harmonicity noisiness", "The texture that the swarm looks for.");
  Param colour = param("colour R G B", reals(0, 1), {1, 1, 1}, "The mix of the three colours. Weights that sum to more than 1 are scaled to 1.", kFadeMs);
  Param scan_rate = param("scan_rate", reals(100, kHighestScanRate, "pixels/s"), {44100}, "How fast new tiles are read.");
  Param fade = param("fade", reals(0, 10000, "ms"), {2}, "The ramp at each end of a tile; at most half of the tile.");
  Param low_cut = param("low_cut", reals(0, 2000, "Hz"), {0}, "A high-pass against the rumble that slow shading gives. 0 is off.", kFadeMs);
  Param scatter = param("scatter", reals(0, 360, "deg"), {0}, "Gives each new tile a place of its own: the image spans this arc, and `height`.");
  Param automatic = toggle("auto", true, "Whether the particles' own tiles sound.");
  Param interval = param("interval", reals(0.05F, 60000, "ms"), {20}, "The time from one particle's interpretation to the next one's.");
  Param normalize = toggle("normalize", true, "Turns the particles' tiles down as they overlap, so that `interval` does not change the loudness.");
  Param max_tiles = param("max_tiles", counts(1, kMaxTiles), {1024}, "With this many sounding, a new tile fades out the oldest.");
  Param particles = param("particles", counts(1, kMaxParticles), {10}, "Particles in the swarm.");
  Param step = param("step", reals(1, 10000, "ms"), {10}, "The time from one move of the swarm to the next.");
  Param perception = param("perception", reals(0, 182, "units"), {32}, "How far a particle sees, in a space of 128 x 128 units.");
  Param repulsion = param("repulsion", reals(0, 64), {4}, "Q: how hard particles avoid each other.");
  Param attraction = param("attraction", reals(0, 64), {1}, "C: how hard particles and attractors pull.");
  Param max_speed = param("max_speed", reals(0, 64, "units/step"), {4}, "The speed limit.");
  Param stigmergy = toggle("stigmergy", true, "Whether particles create and move attractors.");
  Param decay = param("decay", reals(0, 1), {0.01F}, "The share of its radius that an attractor loses at each visit.");
  Param attractor_radius = param("attractor_radius BIRTH DEATH", reals(0, 182, "units"), {32, 16}, "How far a new attractor is seen, and the radius below which it dies.");
  Param forget = param("forget", counts(1, 10000), {5}, "Interpretations with no attractor in sight, after which a particle forgets its best texture.");
  Param quality = choice("quality", "cubic linear sinc", "How new tiles are interpolated. `sinc` does not alias at a high `scan_rate`, and costs more.");
  Action tile = action("tile X Y [W H]", {reals(0, 1), reals(0, 1), counts(1, limits::kMaxImageSide, "pixels"), counts(1, limits::kMaxImageSide, "pixels")}, "Plays one tile centred there.");
  Action whole = action("whole", {}, "Plays the image as one tile.");
  Action attract = action("attract X Y", {reals(0, 1), reals(0, 1)}, "Places an attractor, which particles consume but do not move.");
  Stream particles_stream = stream("particles x y vx vy state", kMaxParticles, "Places from 0 to 1, and their change in a step. State is 0 searching, 1 sees an attractor, 2 sounding.");
  Stream attractors = stream("attractors x y radius texture", kMaxAttractors, "Place and radius from 0 to 1; texture as `measure` gives it.");
  Stream tiles = stream("tiles x y w h", kMaxStreamedTiles, "Centre and size, as shares of the image, of the latest tiles that are sounding. Each is listed for 0.1 s or more.");
  Stream image_size = stream("image_size w h", 1, "In pixels.");
  Param texture_map = derived_asset("texture_map",{image, tile_size, measure}, derive_texture_map);
  // clang-format on

 private:
  static AssetPtr derive_texture_map(const Values& values, double sample_rate, Job& job);
};

const SwarmTable& table();
InstrumentType type();

}  // namespace weft::swarm
