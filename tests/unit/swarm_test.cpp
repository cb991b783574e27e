#include "instruments/swarm/model.h"
#include "instruments/swarm/texture_map.h"
#include "instruments/swarm/tile.h"
#include "support/studio.h"
#include "support/targets.h"

namespace weft::test {
namespace {

/// Only tiles that are asked for, at their own level, with warp and weft wholly apart.
constexpr const char* kManualSwarm = "[swarm]\nauto = false\ngain = 0\n";

void show_gradient(Studio& studio) {
  studio.files.write_png("gradient.png", 128, 128, [](int x, int /*y*/) { return grey(2 * x); });
  studio.send("/swarm/image gradient.png");
}

template <typename Painter>
Image painted(int side, Painter paint) {
  std::vector<Rgb> pixels(static_cast<size_t>(side) * side);
  for (int i = 0; i < side * side; ++i) pixels[i] = paint(i % side, i / side);
  return {side, side, pixels};
}

/// The share of a minute's tiles that touch the island.
double share_on_island(int seed, bool stigmergy) {
  Studio studio(
      fmt::format("rate = 8000\nlayout = 'mono'\n[swarm]\nimage = 'builtin:island'\nmeasure = 'variance'\n"
                  "play = false\nseed = {}\nstigmergy = {}\n",
                  seed, stigmergy));
  Floats touches;
  for (int look = 0; look < 300; ++look) {
    studio.render(0.192);
    const Floats tiles = studio.frame("/swarm/state/tiles");
    for (size_t i = 0; i < tiles.size(); i += 4) {
      const float reach = (96 / 512.0F + tiles[i + 2]) / 2;
      touches.push_back(
          static_cast<float>(std::max(std::abs(tiles[i] - 0.5F), std::abs(tiles[i + 1] - 0.5F)) < reach));
    }
  }
  return mean(touches);
}

}  // namespace

TEST_CASE("swarm: a 64 x 64 tile lasts 93 ms at any device rate") {
  for (const int rate : {44100, 48000, 96000}) {
    Studio studio(fmt::format("rate = {}\n{}image = 'builtin:noise'\ntile = [0.5, 0.5]", rate, kManualSwarm));
    const Signal out = studio.listen(0.2);
    CHECK(onset(out) <= 1);
    CHECK(ending(out) == Near{4096.0 / 44100 * rate, 1});
  }
}

TEST_CASE("swarm: the tiles of two timed bundles start as far apart as their timetags") {
  for_each_instruction_set([] {
    Studio studio(fmt::format("{}image = 'builtin:noise'\ntile_size = [8, 8]\nfade = 0", kManualSwarm));
    const osc::TimeTag start = studio.now().wall.plus(0.05);
    studio.post(bundle(start, {message("/swarm/tile 0.5 0.5")}));
    studio.post(bundle(start.plus(100.0 / 440), {message("/swarm/tile 0.5 0.5")}));
    const Signal out = studio.listen(0.4);
    const int first = onset(out, 1e-5);
    REQUIRE(first > 0);
    CHECK(1000 + onset(Samples(out).subspan(first + 1000), 1e-5) == Near{kRate * 100.0 / 440, 1});
  });
}

TEST_CASE("swarm: on a horizontal gradient the weft peaks at 344.5 Hz on the right") {
  Studio studio(kManualSwarm);
  show_gradient(studio);
  studio.send("/swarm/tile 0.5 0.5");
  const Take take = studio.render(0.093);
  CHECK(strongest_hz(take[1]) == Near{344.5, 0.3});
  CHECK(amplitude_at(take[0], 344.5) < 0.02 * amplitude_at(take[1], 344.5));
}

TEST_CASE("swarm: 2646 x 1760 as one tile lasts 105.6 s") {
  Studio studio(fmt::format("rate = 8000\n{}", kManualSwarm));
  studio.files.write_png("cloth.png", 2646, 1760, [](int x, int y) { return grey((x + y) % 64 * 4); });
  studio.send("/swarm/image cloth.png\n/swarm/whole");
  CHECK(ending(studio.listen(106)) / 8000.0 == Near{105.6, 0.001});
}

TEST_CASE("swarm: samples are the pixels of each scan less their mean") {
  Studio studio(fmt::format("rate = 44100\n{}fade = 0\ncolour = [1, 0, 0]", kManualSwarm));
  studio.files.write_png("six.png", 3, 2, [](int x, int y) {
    return Rgb{static_cast<uint8_t>(8 + 16 * (x + 3 * y)), 0, static_cast<uint8_t>(99 * x)};
  });
  studio.send("/swarm/image six.png\n/swarm/whole");
  const Take take = studio.render(0.001);
  const std::array<std::array<int, 6>, 2> order = {{{0, 3, 4, 1, 2, 5}, {0, 1, 2, 5, 4, 3}}};
  for (size_t side = 0; side < 2; ++side) {
    for (size_t i = 0; i < 6; ++i) CHECK(take[side][i] == Near{(order[side][i] - 2.5) * 16 / 128, 1e-5});
  }
}

TEST_CASE("swarm: flat colour is silent and a tile over the edge is moved inside") {
  Studio studio("[swarm]\nimage = 'builtin:island'\nauto = false\ntile = [0, 1]");
  CHECK(studio.frame("/swarm/state/tiles") == Floats{0.0625F, 0.9375F, 0.125F, 0.125F});
  CHECK(total_rms(studio.render(0.1)) == 0);
}

TEST_CASE("swarm: a sound file played whole is that sound") {
  Studio studio(kManualSwarm);
  studio.files.write_sound("tone.wav", sine(500, 1, 22050), 22050);
  studio.send("/swarm/image tone.wav\n/swarm/whole");
  CHECK(amplitude_at(studio.render(0.9)[1], 500) == Near{0.5, 0.01});
}

TEST_CASE("swarm: low_cut takes out the rumble and leaves the tone") {
  Studio studio(kManualSwarm);
  show_gradient(studio);
  studio.send("/swarm/tile 0.5 0.5");
  const Take before = studio.render(0.2);
  studio.send("/swarm/low_cut 60");
  studio.render(0.1);
  studio.send("/swarm/tile 0.5 0.5");
  const Take after = studio.render(0.2);
  CHECK(rms(after[0]) < 0.3 * rms(before[0]));
  CHECK(rms(after[1]) / rms(before[1]) == Near{1, 0.03});
}

TEST_CASE("swarm: stigmergy finds the island of noise") {
  Floats with;
  Floats without;
  for (int seed = 1; seed <= 4; ++seed) {
    with.push_back(static_cast<float>(share_on_island(seed, true)));
    without.push_back(static_cast<float>(share_on_island(seed, false)));
  }
  MESSAGE("with ", with, ", without ", without);
  CHECK(*std::min_element(with.begin(), with.end()) > 0.35);
  CHECK(mean(without) == Near{0.1, 0.05});
}

TEST_CASE("swarm: higher decay turns attractors over faster") {
  const auto births = [](float decay) {
    const swarm::Rules rules{.decay = decay};
    swarm::Model model;
    model.seed(5);
    model.resize(10, rules);
    for (int turn = 0; turn < 3000; ++turn) {
      model.step(rules);
      model.step(rules);
      model.interpret(turn % 10, 1 + model.particle(turn % 10).x, rules);
    }
    return model.attractors_born();
  };
  CHECK(births(0.01F) > 2 * births(0.001F));
  CHECK(births(0.1F) > 2 * births(0.01F));
}

TEST_CASE("swarm: an attractor shrinks at each visit and dies below half its radius") {
  const swarm::Rules rules{.stigmergy = false};
  swarm::Model model;
  model.resize(1, rules);
  model.set_particle(0, 60, 60, 0, 0);
  model.attract(62, 60, 1, rules);
  int visits = 0;
  for (; model.attractors() > 0 && visits < 1000; ++visits) model.interpret(0, 0, rules);
  CHECK(visits == std::ceil(std::log(0.5) / std::log(0.99)));
}

TEST_CASE("swarm: particles follow equation 1 and bounce off the walls") {
  for_each_instruction_set([] {
    const swarm::Rules rules;
    swarm::Model model;
    model.resize(3, rules);
    model.set_particle(0, 50, 50, 0, 0);
    model.set_particle(1, 58, 50, 0, 0);
    model.set_particle(2, 127, 120, 9, 0);
    model.attract(50, 70, 1, rules);
    model.step(rules);
    CHECK(model.particle(0).vx == Near{1 - 16.0 / 64, 1e-5});  // C - Q^2 / r^2
    CHECK(model.particle(0).vy == Near{1, 1e-5});
    CHECK(model.particle(2).x == 125);
    CHECK(model.particle(2).vx == -4);
  });
}

TEST_CASE("swarm: the four measures rate flat and striped and noisy tiles") {
  using swarm::Measure;
  Random random(1);
  const Image flat = painted(64, [](int, int) { return grey(90); });
  const Image stripes = painted(65, [](int x, int) { return Rgb{7, static_cast<uint8_t>(x % 2 * 100), 7}; });
  const Image waves = painted(64, [](int x, int y) {
    return grey(static_cast<int>(128 + 50 * (std::cos(kPi * (x + 0.5) / 8) + std::cos(kPi * (y + 0.5) / 8))));
  });
  const Image noise = painted(64, [&](int, int) { return grey(random.below(256)); });
  const Region tile{0, 0, 64, 64};
  for (int measure = 0; measure < 4; ++measure)
    CHECK(make_texture_measure(flat, static_cast<Measure>(measure))(tile) == 0);
  CHECK(make_texture_measure(stripes, Measure::kEntropy)({0, 0, 65, 65}) == Near{std::log(2), 1e-5});
  CHECK(make_texture_measure(stripes, Measure::kVariance)(tile) == 2500);
  CHECK(make_texture_measure(noise, Measure::kEntropy)(tile) == Near{std::log(63 * 63), 0.1});
  CHECK(make_texture_measure(noise, Measure::kNoisiness)(tile) > 0.9);
  CHECK(make_texture_measure(waves, Measure::kHarmonicity)(tile) > 0.9);
}

TEST_CASE("swarm: attract draws the particles and the streams show it") {
  Studio studio(
      "[swarm]\nstigmergy = false\ndecay = 0\nperception = 182\nattractor_radius = [182, 16]\nattract = "
      "[0.25, 0.75]");
  studio.render(3);
  const Floats particles = studio.frame("/swarm/state/particles");
  REQUIRE(particles.size() == 50);
  CHECK(mean(column(particles, 0, 5)) == Near{0.25, 0.1});
  CHECK(mean(column(particles, 1, 5)) == Near{0.75, 0.1});
  CHECK(mean(column(particles, 4, 5)) == Near{1.1, 1e-6});  // nine see it, and one sounds
  CHECK(column(studio.frame("/swarm/state/attractors"), 1, 4) == Floats{0.75F});
}

TEST_CASE("swarm: with quality sinc a fast scan does not alias") {
  // The weft is periodic in 16 pixels, with harmonics up to half the scan rate.
  Studio studio(kManualSwarm);
  studio.files.write_png("stripes.png", 8, 8192, [](int x, int /*y*/) { return grey(90 + x * x * 37 % 81); });
  studio.send("/swarm/image stripes.png");
  const auto stray_db = [&](int scan_rate, const char* quality) {
    studio.send(fmt::format("/swarm/scan_rate {}\n/swarm/quality {}\n/swarm/reset", scan_rate, quality));
    studio.render(0.01);
    studio.send("/swarm/whole");
    const Take take = studio.render(0.25);
    CHECK(amplitude_at(between(take[1], 0.05, 0.25), scan_rate / 16.0) > 0.02);
    const double db = inharmonic_db(between(take[1], 0.05, 0.25), scan_rate / 16.0);
    MESSAGE(fmt::format("{} at {}: {:.0f} dB", quality, scan_rate, db));
    return db;
  };
  CHECK(stray_db(88200, "cubic") > -30);
  CHECK(stray_db(20000, "linear") > stray_db(20000, "cubic") + 3);
  for (const int scan_rate : {44100, 60000, 88200, 190000}) CHECK(stray_db(scan_rate, "sinc") < -80);
}

TEST_CASE("swarm: quality sinc keeps a tile's timing and level and a change of colour smooth") {
  const auto play = [](const char* quality) {
    Studio studio(fmt::format("{}scan_rate = 4000\nquality = '{}'", kManualSwarm, quality));
    studio.files.write_png("wave.png", 32, 32, [](int x, int /*y*/) {
      return grey(static_cast<int>(128 + 120 * std::cos(kPi * (x + 0.5) / 32)));
    });
    studio.send("/swarm/image wave.png\n/swarm/whole");
    Take take = studio.render(0.1);
    studio.send("/swarm/colour 0.2 0 0");
    take.append(studio.render(0.2));
    return take[1];
  };
  const Signal cubic = play("cubic");
  const Signal sinc = play("sinc");
  CHECK(correlation(cubic, sinc) > 0.9999);
  CHECK(rms(sinc) / rms(cubic) == Near{1, 3e-3});
  for (const Signal& out : {cubic, sinc}) CHECK(roughness(between(out, 0.05, 0.2)) < 0.03 * peak(out));
}

}  // namespace weft::test
