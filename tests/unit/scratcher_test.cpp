#include <complex>

#include "base/random.h"
#include "instruments/scratcher/model.h"
#include "support/studio.h"
#include "support/targets.h"

namespace weft::test {
namespace {

constexpr const char* kMonoScratcher = "layout = 'mono'\n[scratcher]\n";

double settled_inharmonic_db(Studio& studio, double hz, int frames = 32768) {
  studio.render(0.3);
  return inharmonic_db(studio.listen(static_cast<double>(frames) / kRate), hz);
}

}  // namespace

TEST_CASE("scratcher: the terrain is the iterated sine map over r and x0") {
  for_each_instruction_set([] {
    Studio studio("[scratcher]\niterations = 4\nr = [1, 5]\nx0 = [-0.5, 2]");
    const Floats heights = studio.frame("/scratcher/state/terrain");
    REQUIRE(heights.size() == 4096);
    double worst = 0;
    for (int row = 0; row < 64; ++row) {
      for (int column = 0; column < 64; ++column) {
        double x = -0.5 + 2.5 * (row + 0.5) / 64;
        for (int i = 0; i < 4; ++i) x = std::sin((1 + 4 * (column + 0.5) / 64) * x);
        worst = std::max(worst, std::abs(heights[row * 64 + column] - x));
      }
    }
    CHECK(worst < 2e-4);
  });
}

TEST_CASE("scratcher: an image is a terrain the right way up") {
  for_each_instruction_set([] {
    Studio studio(
        "layout = 'mono'\n[scratcher]\ngain = 0\norbit = 'line'\nradius = 0.25\npen = [0.5, 0.5, "
        "0.5]\nfrequency = 500");
    studio.files.write_png("slope.png", 64, 64, [](int x, int y) { return grey(x + 3 * y); });
    studio.send("/scratcher/terrain slope.png");
    CHECK(studio.frame("/scratcher/state/terrain").at(10 * 64 + 50) == Near{(50 + 30 - 128) / 128.0, 1e-4});
    studio.render(0.1);
    CHECK(amplitude_at(studio.listen(0.1), 500) == Near{0.5 * 16 / 128, 1e-4});
    studio.send("/scratcher/angle 90");
    studio.render(0.2);
    CHECK(amplitude_at(studio.listen(0.1), 500) == Near{0.5 * 48 / 128, 1e-4});
  });
}

TEST_CASE("scratcher: each periodic orbit gives harmonics of its frequency and no DC") {
  for (const char* orbit : {"circle", "line", "spiral", "lissajous"}) {
    Studio studio(fmt::format("{}orbit = '{}'\nfrequency = 137\niterations = 6", kMonoScratcher, orbit));
    CAPTURE(std::string(orbit));
    CHECK(settled_inharmonic_db(studio, 137) < -80);
    const Signal out = studio.listen(1);
    CHECK(rms(out) > 0.005);
    CHECK(std::abs(mean(out)) < 1e-5);
  }
}

TEST_CASE("scratcher: the orbit stream is the path round the pen") {
  Studio studio("[scratcher]\npen = [0.4, 0.6, 1]\nradius = 0.1");
  const Floats path = studio.frame("/scratcher/state/orbit");
  REQUIRE(path.size() == 256);
  for (size_t i = 0; i < 256; i += 2) CHECK(std::hypot(path[i] - 0.4, path[i + 1] - 0.6) == Near{0.1, 1e-6});
}

TEST_CASE("scratcher: in direct mode a still pen is silent and a moving one sounds") {
  Studio studio(fmt::format("{}orbit = 'direct'", kMonoScratcher));
  CHECK(peak(studio.listen(0.3)) == 0);
  studio.send("/server/glide /scratcher/pen 0.5 0.9 0.2 1");
  CHECK(band_rms(studio.listen(0.5), 40, 20000) > 0.02);
  studio.render(0.7);
  CHECK(peak(studio.listen(0.2)) < 1e-7);
}

TEST_CASE("scratcher: pen messages at 60 to 200 Hz with jitter are not heard as steps") {
  // With one iteration the terrain is a sine along y, so an even stroke is a pure tone of 10 Hz, and all
  // that lies near the message rate or above is its steps.
  for (const int hz : {60, 125, 200}) {
    Studio studio(fmt::format(
        "{}orbit = 'direct'\niterations = 1\nr = [16, 16]\nx0 = [-4, 4]\npen = [0.5, 0, 1]", kMonoScratcher));
    Random random(1);
    Take take;
    take.append(studio.render(0));
    for (int sent = 1; sent <= 2 * hz; ++sent) {
      const double arrival = (sent + 0.3 * random.bipolar()) / hz;
      take.append(studio.render(arrival - static_cast<double>(take[0].size()) / kRate));
      studio.send(fmt::format("/scratcher/pen 0.5 {} 1", 0.5 * sent / hz));
    }
    const Samples stroke = between(take[0], 0.3, 1.9);
    const double steps_db = decibels(band_rms(stroke, hz - 10, 24000) / rms(stroke));
    MESSAGE(hz, " Hz: ", steps_db, " dB");
    CHECK(strongest_hz(stroke) == Near{64 / (2 * kPi), 0.2});
    CHECK(steps_db < -40);
  }
}

TEST_CASE("scratcher: oversampling takes the aliases out") {
  const auto aliases = [](int oversample, int iterations, double radius) {
    Studio studio(fmt::format("{}frequency = 439.3\noversample = {}\niterations = {}\nradius = {}",
                              kMonoScratcher, oversample, iterations, radius));
    const double db = settled_inharmonic_db(studio, 439.3);
    MESSAGE(fmt::format("oversample {}, {} iterations, radius {}: {:.0f} dB", oversample, iterations, radius,
                        db));
    return db;
  };
  CHECK(aliases(1, 9, 0.02) > -45);
  CHECK(aliases(8, 9, 0.02) < -75);
  const double plain = aliases(1, 12, 0.05);
  const double usual = aliases(8, 12, 0.05);
  CHECK(usual < plain - 10);
  CHECK(aliases(16, 12, 0.05) < usual - 5);
}

TEST_CASE("scratcher: quality high leaves nothing between the harmonics of any orbit") {
  const auto aliases = [](const std::string& keys) {
    Studio studio(fmt::format("{}frequency = 440\nradius = 0.2\n{}", kMonoScratcher, keys));
    const double db = settled_inharmonic_db(studio, 440, 8192);
    MESSAGE(fmt::format("{}: {:.0f} dB", keys, db));
    return db;
  };
  CHECK(aliases("") > -20);
  for_each_instruction_set([&] { CHECK(aliases("quality = 'high'") < -80); });
  for (const char* keys : {"orbit = 'line'", "orbit = 'spiral'", "orbit = 'lissajous'", "iterations = 30",
                           "oversample = 1", "oversample = 16", "terrain = 'noise'"})
    CHECK(aliases(fmt::format("quality = 'high'\n{}", keys)) < -70);
}

TEST_CASE("scratcher: quality high gives the harmonics of the terrain itself") {
  constexpr int kPoints = 1 << 16;
  constexpr int kHarmonics = 40;
  std::array<std::complex<double>, kHarmonics> exact{};
  for (int i = 0; i < kPoints; ++i) {
    const std::complex<double> turn = std::polar(1.0, 2 * kPi * i / kPoints);
    double x = 0.4 + 0.4 * turn.imag();
    for (int k = 0; k < 9; ++k) x = std::sin((3 + 0.4 * turn.real()) * x);
    std::complex<double> term = 2 * x / kPoints;
    for (std::complex<double>& harmonic : exact) harmonic += term *= turn;
  }
  const auto error_db = [&](const std::string& keys) {
    Studio studio(fmt::format("{}gain = -12\nfrequency = 440\nradius = 0.2\n{}", kMonoScratcher, keys));
    studio.render(0.2);
    const Signal out = studio.listen(0.1);
    Floats wanted;
    Floats errors;
    for (int k = 0; k < kHarmonics; ++k) {
      wanted.push_back(static_cast<float>(std::abs(exact[k])) * amplitude_of_db(-12));
      errors.push_back(static_cast<float>(amplitude_at(out, 440 * (k + 1))) - wanted.back());
    }
    const double db = decibels(rms(errors) / rms(wanted));
    MESSAGE(fmt::format("{}: {:.0f} dB", keys, db));
    return db;
  };
  CHECK(error_db("quality = 'high'") < -30);
  CHECK(error_db("quality = 'high'\noversample = 16") < -35);
}

TEST_CASE("scratcher: on smooth ground both qualities sound the same through a glide from 0 Hz") {
  for (const char* orbit : {"circle", "direct"}) {
    const auto play = [&](const char* quality) {
      Studio studio(fmt::format("{}iterations = 1\nradius = 0.2\nfrequency = 0\norbit = '{}'\nquality = '{}'",
                                kMonoScratcher, orbit, quality));
      studio.send("/server/glide /scratcher/frequency 1 200\n/server/glide /scratcher/pen 0.2 0.9 0.1 1");
      return studio.listen(1);
    };
    const Signal normal = play("normal");
    const Signal high = play("high");
    CHECK(correlation(normal, high) > 0.9999);
    CHECK(rms(high) / rms(normal) == Near{1, 1e-3});
    CHECK(roughness(high) < 1e-3 * peak(high));
  }
}

TEST_CASE("scratcher: the tablet's mapping does not alias at any corner of its controls") {
  Studio studio(fmt::format("mappings = '{}'\n{}", source_path("config/mappings/tablet.toml").string(),
                            kMonoScratcher));
  double worst = -200;
  for (const char* pen : {"0 0", "0 1", "0.5 0.5", "1 0", "1 0.5"}) {
    for (const char* joystick : {"1 1 0", "-1 1 1", "1 0.3 -1", "1 -1 0.5"}) {
      studio.send(fmt::format("/pen {} 1\n/joystick {}", pen, joystick));
      studio.render(0.3);
      const double hz = studio.value("/scratcher/frequency");
      worst = std::max(worst, settled_inharmonic_db(studio, hz, hz < 100 ? 65536 : 8192));
    }
  }
  MESSAGE(worst, " dB");
  CHECK(worst < -60);
}

}  // namespace weft::test
