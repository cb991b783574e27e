#include <rapidcheck.h>

#include "space/speakers.h"
#include "support/gains.h"
#include "support/studio.h"
#include "support/targets.h"

namespace weft::test {
namespace {

/// Noise from one direction.
Take noise_from(const std::string& layout, int azimuth, int elevation = 0) {
  Studio studio(fmt::format(
      "layout = '{}'\n[fern]\nsample = 'noise'\nwidth = 0\ngain = -12\nazimuth = {}\nelevation = {}", layout,
      azimuth, elevation));
  return studio.render(0.4);
}

/// The real spherical harmonic of ACN `channel` in SN3D, from its definition.
double sn3d(int channel, double azimuth, double elevation) {
  const int degree = static_cast<int>(std::sqrt(channel));
  const int order = channel - degree * (degree + 1);
  const int m = std::abs(order);
  const double norm = std::sqrt((m == 0 ? 1 : 2) * std::tgamma(degree - m + 1) / std::tgamma(degree + m + 1));
  return norm * std::assoc_legendre(degree, m, std::sin(elevation)) *
         (order < 0 ? std::sin(m * azimuth) : std::cos(m * azimuth));
}

}  // namespace

TEST_CASE("layouts: grains, sustained voices and the speaker test reach all 64 channels of seventh order") {
  for_each_instruction_set([] {
    for (const std::string keys : {"[fern]\nsample = 'noise'", "[fern]\nmode = 'noise'\nsway = 1",
                                   "[voter]\ncolours = 1", "[swarm]\nscatter = 0", "[spray]\nheight = 0"}) {
      Studio studio("layout = 'ambi7'\n" + keys + "\nwidth = 0\ngain = -20\nazimuth = 70\nelevation = -25");
      const Take take = studio.render(0.15);
      REQUIRE(take.size() == 64);
      double worst = 0;
      for (int channel = 0; channel < 64; ++channel) {
        const double gain = correlation(take[channel], take[0]) * rms(take[channel]) / rms(take[0]);
        const double error = std::abs(gain - sn3d(channel, radians(70), radians(-25)));
        if (!(error <= worst)) worst = error;
      }
      CHECK_MESSAGE(worst < 1e-4, keys);
    }
  });
  Studio studio("layout = 'ambi7'");
  studio.send("/out/test_channel 1");  // straight ahead
  const Take burst = studio.render(0.1);
  CHECK(rms(burst[63]) / rms(burst[0]) == Near{sn3d(63, 0, 0), 1e-4});
}

TEST_CASE("layouts: built-in ones keep their power over the whole sphere") {
  for (const std::string& name :
       Words{"mono", "stereo", "quad", "5.1", "7.1", "ring2", "ring3", "ring8", "ring128"}) {
    CAPTURE(name);
    const auto layout = make_layout(name);
    for_each_instruction_set([&] { check_power_everywhere(*layout); });
  }
}

TEST_CASE("layouts: any rig keeps its power and gives a source on a speaker to it alone") {
  CHECK(rc::check([] {
    // A coarse lattice makes rows, planes and opposite pairs likely.
    const auto cells = *rc::gen::resize(
        12,
        rc::gen::nonEmpty(rc::gen::container<std::set<int>>(rc::gen::resize(100, rc::gen::inRange(0, 60)))));
    std::vector<Speaker> speakers;
    for (const int cell : cells) {
      const int row = cell / 12;
      speakers.push_back({cell + 1, Vector::toward({static_cast<float>(cell % 12 * 30),
                                                    static_cast<float>(row * 30 - 60)})});
    }
    const SpeakerLayout layout(speakers);
    for (const Speaker& speaker : speakers)
      RC_ASSERT(lone_channel(layout, speaker.position.direction()) == speaker.channel);
    for (int i = 0; i < 200; ++i) {
      RC_ASSERT(std::abs(rms(gains_at(layout, i * 37.0, i * 0.9 - 90)) * std::sqrt(layout.buses()) - 1) <
                1e-5);
    }
  }));
}

TEST_CASE("layouts: left is positive and channels are in their usual order") {
  const std::vector<std::tuple<std::string, int, size_t>> cases = {
      {"stereo", 90, 0}, {"stereo", -30, 1}, {"quad", 45, 0},  {"quad", -45, 1},
      {"quad", 135, 2},  {"ring8", 0, 0},    {"ring8", 90, 2}, {"ring8", -45, 7},
      {"5.1", 0, 2},     {"5.1", 110, 4},    {"7.1", -135, 5}, {"7.1", 90, 6}};
  for (const auto& [name, azimuth, channel] : cases) {
    const Take take = noise_from(name, azimuth);
    CHECK(rms(take[channel]) / total_rms(take) == Near{1, 1e-6});
  }
}

TEST_CASE("layouts: between speakers the gains point at the source") {
  const auto ring = make_layout("ring8");
  const Floats pair = gains_at(*ring, 10);
  CHECK(pair[1] / pair[0] == Near{std::sin(radians(10)) / std::sin(radians(35)), 1e-5});
  for (const float gain : gains_at(*ring, 33, 90)) CHECK(gain == Near{1 / std::sqrt(8), 1e-5});

  const SpeakerLayout corner({{1, {1, 0, 0}}, {2, {0, 1, 0}}, {3, {0, 0, 1}}});
  const Floats triple = gains_at(corner, 20, 40);
  CHECK((Vector{triple[0], triple[1], triple[2]} - Vector::toward({20, 40})).length() < 1e-5);
}

TEST_CASE("layouts: AmbiX gains match the SN3D formulas") {
  for_each_instruction_set([&] {
    for (const int order : {1, 2, 3, 4, 5, 6, 7}) {
      const auto layout = make_layout(fmt::format("ambi{}", order));
      REQUIRE(layout->channels() == (order + 1) * (order + 1));
      for (int turn = 0; turn <= 60; ++turn) {
        const Floats gains = gains_at(*layout, 47 * turn, 3 * turn - 90);
        for (int channel = 0; channel < layout->channels(); ++channel) {
          CHECK(gains[channel] == Near{sn3d(channel, radians(47 * turn), radians(3 * turn - 90)), 1e-6});
        }
      }
    }
    const Take take = noise_from("ambi3", 70, -25);
    for (int channel = 0; channel < 16; ++channel) {
      CHECK(correlation(take[channel], take[0]) * rms(take[channel]) / rms(take[0]) ==
            Near{sn3d(channel, radians(70), radians(-25)), 1e-4});
    }
  });
}

TEST_CASE("layouts: the LFE stays silent until sub_gain gives it the bass") {
  Studio studio(
      "layout = 5.1\n[voter]\ncolours = 2\nupdate = 1\ntuning = 'list'\nfrequencies = [30, 1000]\nwidth = "
      "0\n[fern]\nazimuth = 90");
  CHECK(peak(studio.render(0.3)[3]) == 0);
  studio.send("/out/sub_gain 0\n/fern/play 0");
  studio.render(0.2);
  const Take take = studio.render(0.5);
  CHECK(amplitude_at(take[3], 30) / amplitude_at(take[2], 30) == Near{1, 0.02});
  CHECK(decibels(amplitude_at(take[3], 1000) / amplitude_at(take[2], 1000)) == Near{-80, 1});
}

TEST_CASE("layouts: height and scatter give voices places of their own") {
  const auto upward = [](const std::string& keys) {
    Studio studio("layout = 'ambi1'\n" + keys);
    const Take take = studio.render(0.3);
    return rms(take[2]) / rms(take[0]);
  };
  for (const std::string& name : Words{"[fern]", "[voter]", "[swarm]"}) {
    CHECK(upward(name) == 0);
    CHECK(upward(name + "\nheight = 120") > 0.1);
  }
  Studio studio("layout = 'ring8'\n[swarm]\nauto = false\nwidth = 0\nscatter = 360\ntile = [0.25, 0.5]");
  const Take take = studio.render(0.1);
  CHECK(rms(take[2]) / total_rms(take) == Near{1, 1e-6});
}

TEST_CASE("layouts: the test burst goes round the speakers one at a time") {
  Studio studio("layout = '5.1'");
  studio.send("/out/test");
  const Take take = studio.render(3.2);
  for (int channel = 0; channel < 6; ++channel) {
    CHECK(onset(take[channel]) == Near{channel * 24000.0, 2});
    CHECK(ending(take[channel]) < (channel + 1) * 24000);
    CHECK(decibels(rms(between(take[channel], channel / 2.0, channel / 2.0 + 0.35))) == Near{-26, 2});
  }
  CHECK(studio.ask("/out/test_channel 7") ==
        "/error /out/test_channel value the layout has no speaker on that channel");
  studio.send("/out/test_channel 5");
  CHECK(studio.frame("/out/state/test") == Floats{5});
  studio.send("/out/test\n/server/panic");
  studio.render(0.5);
  CHECK(total_rms(studio.render(0.5)) == 0);
}

}  // namespace weft::test
