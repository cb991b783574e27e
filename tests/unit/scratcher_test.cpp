#include "base/random.h"
#include "instruments/scratcher/model.h"
#include "support/studio.h"
#include "support/targets.h"

namespace weft::test {
namespace {

constexpr const char* kMonoScratcher = "layout = 'mono'\n[scratcher]\n";

/// In dB of the whole: the power below 19 kHz that is at no harmonic of `hz`.
double inharmonic_db(Studio& studio, double hz) {
  studio.render(0.3);
  const std::vector<double> power = power_spectrum(studio.listen(32768.0 / kRate));
  double stray = 0;
  for (size_t k = 0; k < power.size(); ++k) {
    const double bin_hz = static_cast<double>(k) * kRate / 32768;
    if (bin_hz < 19000 && std::abs(std::remainder(bin_hz, hz)) > 8) stray += power[k];
  }
  return 10 * std::log10(stray / std::accumulate(power.begin(), power.end(), 0.0));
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
    CHECK(inharmonic_db(studio, 137) < -80);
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
    const double db = inharmonic_db(studio, 439.3);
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

}  // namespace weft::test
