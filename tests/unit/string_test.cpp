#include <rapidcheck.h>

#include "instruments/string/model.h"
#include "support/studio.h"

namespace weft::test {

TEST_CASE("string: its modes ring at the frequencies of the theory") {
  const string::Material material{2, 30, 0};
  for (const int masses : {8, 32}) {
    string::Model model;
    model.resize(masses);
    model.pluck(0.1, 1);
    std::array<Signal, 4> modes;
    for (int step = 0; step < 20000; ++step) {
      model.step(material, 0.002);
      for (int k = 1; k <= 4; ++k) {
        double share = 0;
        for (int i = 0; i < masses; ++i)
          share += model.shape()[i] * std::sin(kPi * k * (i + 1) / (masses + 1));
        modes[k - 1].push_back(static_cast<float>(share));
      }
    }
    for (int k = 1; k <= 4; ++k) {
      const double radians_a_second =
          std::sqrt(30 + 2 * std::pow(2 * (masses + 1) * std::sin(kPi * k / (2 * (masses + 1))), 2));
      CHECK(strongest_hz(modes[k - 1], 500) == Near{radians_a_second / (2 * kPi), 0.001});
    }
  }
}

TEST_CASE("string: energy is kept without damping and decays at its rate with it") {
  for (const double damping : {0.0, 0.3}) {
    const string::Material material{5, 100, damping};
    string::Model model;
    model.resize(32);
    model.pluck(0.3, 1);
    const double before = model.energy(material);
    for (int step = 0; step < 2500; ++step) model.step(material, 0.002);
    CHECK(model.energy(material) / before == Near{std::exp(-5 * damping), 1e-9 + 0.02 * damping});
  }
}

TEST_CASE("string: at no setting does its energy grow") {
  CHECK(rc::check([] {
    const auto pick = [](double highest) { return highest * *rc::gen::element(0.0, 1e-4, 0.03, 1.0); };
    const string::Material material{pick(100), pick(1000), pick(100)};
    string::Model model;
    model.resize(*rc::gen::element(1, 2, 33, 512));
    model.pluck(pick(1), 1);
    for (int step = 0; step < 200; ++step) {
      const double before = model.energy(material);
      model.step(material, 0.002);
      RC_ASSERT(model.energy(material) <= before * (1 + 1e-9));
    }
  }));
}

TEST_CASE("string: held forces shift the equilibrium and open the bands there") {
  Studio studio(
      "layout = 'mono'\n[string]\nmasses = 33\nfrequency = [250, 4000]\ntension = 0.1\nstiffness = "
      "100\ndamping = 20");
  CHECK(peak(studio.listen(0.1)) == 0);
  studio.send("/string/touch 7 0.25 5\n/string/touch 8 0.75 -2.5");
  studio.render(1.5);
  // On a long chain a force F moves its mass by F / (h sqrt(k^2 + 4 k T / h^2)).
  const double deflection = 5 * 34 / std::sqrt(1e4 + 4 * 100 * 0.1 * 34 * 34);
  const Floats shape = studio.frame("/string/state/shape");
  CHECK(shape[8] == Near{deflection, 1e-4});
  CHECK(shape[24] == Near{-deflection / 2, 1e-4});
  const Signal both = studio.listen(4);
  const auto band = [](const Signal& out, double hz) { return band_rms(out, hz * 0.96, hz * 1.04); };
  CHECK(band(both, 500) / band(both, 2000) == Near{2, 0.5});
  CHECK(band(both, 1000) < 0.1 * band(both, 500));

  studio.send("/string/touch 7 0.25 0");
  studio.render(1.5);
  const Signal one = studio.listen(1);
  CHECK(band(one, 500) < 0.1 * band(one, 2000));
  studio.send("/string/release");
  studio.render(2);
  CHECK(peak(studio.listen(0.1)) < 1e-6);
}

TEST_CASE("string: a band filters a file or the live input with its mass's displacement as gain") {
  for (const char* source : {"tones.wav", "input"}) {
    Studio studio(
        "layout = 'mono'\ninput = 'tones'\n[string]\ngain = 0\nmasses = 1\nfrequency = [1000, 1000]\nq = "
        "10\ntension = 0\nstiffness = 0\npluck = [0, 0.5]");
    studio.input = sine(1000, 1);
    std::ranges::transform(studio.input, sine(3000, 1), studio.input.begin(), std::plus());
    studio.files.write_sound("tones.wav", studio.input);
    studio.send(fmt::format("/string/source {}", source));
    studio.render(0.1003);
    studio.send("/string/damping 1");
    const Signal out = studio.listen(0.5);
    CHECK(amplitude_at(out, 1000) == Near{0.25, 1e-3});
    CHECK(amplitude_at(out, 3000) == Near{0.25 / std::hypot(1, 10 * (3 - 1.0 / 3)), 3e-4});
    CHECK(band_rms(out, 3100, 24000) < 1e-5);
  }
}

TEST_CASE("string: it takes 64 touches and 512 bands") {
  Studio studio("[string]\nmasses = 512");
  for (int id = 0; id < 64; ++id) studio.send(fmt::format("/string/touch {} {} 0.05", id, id / 64.0));
  CHECK(studio.ask("/string/touch 64 0.5 1") == Has{"64 touches are down already"});
  studio.send("/string/touch 3 0.5 1");
  CHECK(total_rms(studio.render(1)) > 0.03);
  CHECK(studio.frame("/string/state/shape").size() == 512);
}

}  // namespace weft::test
