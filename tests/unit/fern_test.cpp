#include "instruments/fern/model.h"
#include "support/studio.h"

namespace weft::test {
namespace {

/// One point at the middle of its box, so that every grain is alike.
constexpr const char* kPlainFern =
    "layout = 'mono'\n[fern]\ngain = 0\nmaps = 1\npoints = 1\ngrain_gain = [1, 1]\nnormalize = false\n";

Floats figure(int iterations) {
  Studio studio(fmt::format("[fern]\npoints = 30000\nrate = 1\ndensity = 0\niterations = {}", iterations));
  studio.render(0.1);
  return studio.frame("/fern/state/points");
}

/// Coefficient a of map 2, less its rest, at each of `count` steps of 20 ms.
Floats stretch_over_time(Studio& studio, int count) {
  Floats stretch;
  for (; count > 0; --count) {
    studio.render(0.02 - 64.0 / kRate);
    stretch.push_back(studio.frame("/fern/state/matrix")[6] - 0.85F);
  }
  return stretch;
}

}  // namespace

TEST_CASE("fern: its points have Barnsley's bounds and means") {
  const Floats deep = figure(100);
  const Floats x = column(deep, 0, 2);
  const Floats y = column(deep, 1, 2);
  REQUIRE(x.size() == 30000);
  CHECK(*std::min_element(x.begin(), x.end()) == Near{-2.172, 0.0105});
  CHECK(*std::max_element(x.begin(), x.end()) == Near{2.646, 0.0105});
  CHECK(*std::min_element(y.begin(), y.end()) == Near{0.1, 0.1});
  CHECK(*std::max_element(y.begin(), y.end()) == Near{9.988, 0.0105});
  CHECK(mean(x) == Near{0.80, 0.025});
  CHECK(mean(y) == Near{6.18, 0.05});

  const Floats shallow = figure(15);
  CHECK(mean(column(shallow, 0, 2)) == Near{0.74, 0.025});
  CHECK(mean(column(shallow, 1, 2)) == Near{6.08, 0.05});
}

TEST_CASE("fern: points keep their places but for the share that is shuffled") {
  fern::FigureSpec spec{.points = 4000};
  std::ranges::copy(barnsley_fern().maps, spec.matrix.maps.begin());
  spec.matrix.count = 4;
  fern::Model model(4000);
  model.step(spec);
  for (const float shuffle : {0.0F, 0.25F}) {
    spec.shuffle = shuffle;
    model.step(spec);
    int moved = 0;
    for (int point = 0; point < 4000; ++point) moved += static_cast<int>(model.motion(point).y != 0);
    CHECK(moved == Near{4000 * shuffle, 400 * shuffle});
  }
}

TEST_CASE("fern: in noise mode a still fern is silent and a moving one sounds in its range") {
  Studio studio("layout = 'mono'\n[fern]\nmode = 'noise'\nfrequency = [1000, 2000]");
  CHECK(peak(studio.listen(0.5)) == 0);
  studio.send("/server/glide /fern/stick/1 0.5 1 1 0");
  const Signal moving = studio.listen(0.5);
  CHECK(rms(moving) > 0.02);
  CHECK(band_rms(moving, 900, 2200) > 0.95 * band_rms(moving, 0, 24000));
  studio.render(0.3);
  CHECK(peak(studio.listen(0.2)) == 0);
  studio.send("/fern/floor 0.5");
  CHECK(rms(studio.listen(0.3)) > 0.03);
}

TEST_CASE("fern: the spring rings at the frequency that its constants predict") {
  for (const auto& [mass, stiffness, damping] : {std::array{1.0, 40.0, 0.2}, {0.5, 700.0, 0.1}}) {
    Studio studio(
        fmt::format("[fern]\ndensity = 0\ngesture = 'spring'\nmass = {}\nstiffness = {}\ndamping = "
                    "{}\nstick.1 = [1, 0.5, 0]",
                    mass, stiffness, damping));
    CHECK(stretch_over_time(studio, 5).back() == Near{0.1, 1e-6});
    studio.send("/fern/stick/1 1 0.5 1");
    const Floats swing = stretch_over_time(studio, 400);
    const double decay = damping / (2 * mass);
    CHECK(strongest_hz(swing, 50) == Near{std::sqrt(stiffness / mass - decay * decay) / (2 * kPi), 0.005});
    CHECK(rms(between(swing, 4, 8, 50)) / rms(between(swing, 0, 4, 50)) == Near{std::exp(-4 * decay), 0.02});
  }
}

TEST_CASE("fern: a stick between its two heights stays as it was") {
  Studio studio("[fern]\ngesture = 'spring'\nstick.1 = [1, 0.5, 0.5]");
  CHECK(peak(stretch_over_time(studio, 10)) == 0);
  studio.send("/fern/stick/1 1 0.5 0.3");
  studio.render(0.01);
  studio.send("/fern/stick/1 0 0.5 0.5");
  CHECK(stretch_over_time(studio, 10).back() == Near{-0.1, 1e-6});
}

TEST_CASE("fern: the sticks move a b d and e of map 2 by up to their reach") {
  Studio studio("[fern]\nreach = 0.2\nstick.1 = [1, 0.75, 1]\nstick.2 = [0, 0.25, 1]\nmap.2.c = 3");
  const Floats matrix = studio.frame("/fern/state/matrix");
  const std::array wanted = {1.05, 0.14, 3.0, -0.24, 0.75, 1.6};
  for (size_t i = 0; i < wanted.size(); ++i) CHECK(matrix.at(6 + i) == Near{wanted[i], 1e-6});
}

TEST_CASE("fern: maps that diverge stay finite and bounded in level") {
  for (const char* mode : {"sample", "noise"}) {
    Studio studio(
        fmt::format("[out]\nlimiter = false\n[fern]\nmode = '{}'\niterations = 500\nshuffle = 1\nmap.2 = "
                    "[10, -10, 1000, 10, 10, 1000]",
                    mode));
    const Signal out = studio.listen(0.5);
    CHECK(rms(out) > 0.001);
    CHECK(peak(out) < 1);
    CHECK(peak(studio.frame("/fern/state/points")) <= 1e6);
  }
}

TEST_CASE("fern: grains start on their exact frames under a Hann window") {
  Studio studio(fmt::format("{}density = 7\ngrain_length = [10, 10]", kPlainFern));
  studio.files.write_sound("level.wav", Signal(9600, 0.5F));
  studio.send("/fern/sample level.wav");
  const Signal out = studio.listen(1);
  for (int grain = 0; grain < 7; ++grain) {
    const auto start = static_cast<size_t>(std::ceil(grain * 48000.0 / 7));
    for (const int i : {0, 60, 240, 400, 480})
      CHECK(out[start + i] == Near{0.5 * std::pow(std::sin(kPi * i / 480), 2), 1e-5});
  }
}

TEST_CASE("fern: a 22050 Hz file plays at its pitch times the ratio") {
  for (const double ratio : {1.0, 0.5, 3.0}) {
    Studio studio(
        fmt::format("{0}density = 1\ngrain_length = [300, 300]\npitch = [{1}, {1}]", kPlainFern, ratio));
    studio.files.write_sound("slow.wav", sine(441, 2, 22050), 22050);
    studio.send("/fern/sample slow.wav");
    CHECK(strongest_hz(studio.listen(0.3)) == Near{441 * ratio, 0.05});
  }
}

TEST_CASE("fern: x is the place in the sample and y sets length and gain and pitch") {
  // Two maps with no memory put every point at (0, 0) or (1, 1).
  Studio studio(
      "layout = 'mono'\n[fern]\ngain = 0\nmaps = 2\nmap.1 = [0, 0, 0, 0, 0, 0]\n'map/1/p' = 0.85\nmap.2 = "
      "[0, 0, 1, 0, 0, 1]\n"
      "density = 4\ngrain_length = [200, 100]\ngrain_gain = [1, 0.5]\npitch = [1, 2]\nnormalize = false");
  Signal halves = sine(500, 1);
  std::ranges::copy(sine(700, 0.5), halves.begin() + 24000);
  studio.files.write_sound("halves.wav", halves);
  studio.send("/fern/sample halves.wav");
  const Signal out = studio.listen(3);
  const Floats high = column(studio.frame("/fern/state/points"), 1, 2);
  CHECK(mean(Samples(high).first(12)) == Near{0.5, 0.4});
  for (int point = 0; point < 12; ++point) {
    const Samples grain = between(out, point / 4.0, (point + 1) / 4.0);
    CHECK(strongest_hz(grain) == Near{500 + 900 * high[point], 1});
    CHECK(ending(grain) / 48.0 == Near{200 - 100 * high[point], 0.5});
    CHECK(peak(grain) == Near{0.5 - 0.25 * high[point], 0.005});
  }
}

TEST_CASE("fern: grains play on while a sample loads and when it is replaced under them") {
  Studio studio(
      fmt::format("{}density = 20\ngrain_length = [200, 200]\nsample = 'builtin:sine'", kPlainFern));
  studio.send("/fern/gain -12");
  studio.files.write_sound("low.wav", sine(200, 2));
  studio.files.write_sound("high.wav", sine(320, 2));
  studio.post(message("/fern/sample low.wav"));
  Take take = studio.render(0.31);
  studio.offline.controller.settle();
  take.append(studio.render(0.4));
  CHECK(strongest_hz(between(take[0], 0.55, 0.71)) == Near{200, 1});
  CHECK(studio.ask("/fern/sample high.wav") == "/done /fern/sample\n/done /fern/sample");
  take.append(studio.render(0.5));
  CHECK(amplitude_at(between(take[0], 0.71, 0.78), 200) > 0.1);
  CHECK(strongest_hz(between(take[0], 1, 1.2)) == Near{320, 1});
  CHECK(roughness(take[0]) < 1e-4);
}

TEST_CASE("fern: each grain has its own place and density does not change the loudness") {
  const auto ring_levels = [](int density) {
    Studio studio(fmt::format(
        "layout = 'ring8'\n[fern]\nsample = 'builtin:noise'\npoints = 4096\ndensity = {}", density));
    studio.render(0.3);
    return studio.render(0.5);
  };
  const Take sparse = ring_levels(100);
  const Take dense = ring_levels(3000);
  CHECK(decibels(total_rms(dense) / total_rms(sparse)) == Near{0, 2});
  for (const Signal& channel : dense)
    CHECK(decibels(rms(channel) * std::sqrt(8) / total_rms(dense)) == Near{0, 2});
  CHECK(std::abs(correlation(dense[0], dense[4])) < 0.1);
}

TEST_CASE("fern: status counts the grains and those that a full pool gave up") {
  Studio studio("[fern]\ndensity = 1000\ngrain_length = [100, 100]");
  studio.render(0.5);
  CHECK(studio.status("grains") == Near{100, 1});
  CHECK(studio.status("stolen") == 0);
  studio.send("/fern/max_grains 50");
  studio.render(0.5);
  CHECK(studio.status("stolen") == Near{550, 3});
}

}  // namespace weft::test
