#include "support/studio.h"

namespace weft::test {
namespace {

constexpr const char* kPointOnRing =
    "layout = 'ring8'\n[voter]\ncolours = 1\nfundamental = 1000\nwidth = 0\n";

/// The steps, each within half a turn, that the angle at `address` takes in every 4 ms of `seconds`.
Floats angle_steps(Studio& studio, const std::string& address, double seconds) {
  Floats steps;
  double last = studio.value(address);
  for (int i = 0; i < std::lround(seconds / 0.004); ++i) {
    studio.render(0.004);
    const double angle = studio.value(address);
    REQUIRE(std::abs(angle) <= 360);
    steps.push_back(static_cast<float>(wrap_degrees(angle - std::exchange(last, angle))));
  }
  return steps;
}

double turned_deg(const Floats& steps) { return mean(steps) * static_cast<double>(steps.size()); }

}  // namespace

TEST_CASE("angles: at the wrap of a saw LFO the sound stays behind the listener") {
  Studio studio(kPointOnRing);
  const Take ahead = studio.render(0.1);
  const Signal& loudest = *std::ranges::max_element(ahead, {}, [](const Signal& out) { return rms(out); });
  studio.send("/mapping/add circle lfo /voter/azimuth shape saw rate 1 out -180 180");
  studio.render(0.7);
  const Take behind = studio.render(0.45);
  CHECK(total_rms(behind) > 0.02);
  CHECK(peak(behind[&loudest - ahead.data()]) < 0.01 * peak(loudest));
}

TEST_CASE("angles: a saw LFO takes every kind of angle round at an even speed") {
  struct Case {
    const char* address;
    const char* options;
    double degrees_a_second;
  };
  for (const Case& item :
       {Case{"/voter/azimuth", "rate 2 out -180 180", 720},
        {"/voter/azimuth", "rate 2 out 360 0", -720},
        {"/voter/azimuth", "rate 1", 720},
        {"/voter/azimuth", "rate 4 out -180 180 smooth 300", 1440},  // trails by over a turn
        {"/scratcher/angle", "rate 2 out 0 360 smooth 100", 720},
        {"/spray/focus_azimuth/add", "rate 2 out -180 180", 720}}) {
    CAPTURE(std::string(item.options));
    Studio studio("rate = 16000\n[voter]\n[scratcher]\nplay = false\n[spray]\nplay = false");
    studio.send(fmt::format("/mapping/add circle lfo {} shape saw {}", item.address, item.options));
    studio.render(2);
    const Floats steps = angle_steps(studio, item.address, 1.2);
    CHECK(std::ranges::min(steps) == Near{0.004 * item.degrees_a_second, 0.3});
    CHECK(std::ranges::max(steps) == Near{0.004 * item.degrees_a_second, 0.3});
  }
}

TEST_CASE("angles: a smoothed controller that wraps goes on unless its range is an arc") {
  const auto turned = [](const std::string& out) {
    Studio studio(kPointOnRing);
    studio.send(
        fmt::format("/mapping/add knob /knob /voter/azimuth in 0 360 out {} smooth 100\n/knob 350", out));
    studio.render(0.2);
    studio.send("/knob 10");
    return turned_deg(angle_steps(studio, "/voter/azimuth", 0.2));
  };
  CHECK(turned("-180 180") == Near{20, 0.01});
  CHECK(turned("360 0") == Near{-20, 0.01});
  CHECK(turned("0 359") == Near{21, 0.1});
  CHECK(turned("-135 135") == Near{-255, 0.01});
}

TEST_CASE("angles: a stream that wraps goes on") {
  Studio studio(fmt::format("{}[sonagram]\nduration = 0.5\nplay = false", kPointOnRing));
  studio.send("/mapping/add follow /sonagram/state/playhead /voter/azimuth out -180 180");
  studio.render(0.2);
  CHECK(turned_deg(angle_steps(studio, "/voter/azimuth", 1)) == Near{720, 5});
}

TEST_CASE("angles: an action's smoothed angle goes on") {
  Studio studio("[spray]\nevents = 1\nfire = true");
  studio.render(0.1);
  studio.send(
      "/mapping/add knob /knob /spray/edit put 3 in 0 360 out 0 360 smooth 100 with 0 0 0 0 1 1 1\n/knob "
      "350");
  studio.render(0.1);
  studio.send("/knob 10");
  CHECK(studio.frame("/spray/state/events").at(1) == Near{10 - 20 / std::numbers::e, 0.3});
}

TEST_CASE("angles: a glide and a square LFO make their full turn") {
  for (const int from : {-180, 0}) {
    Studio studio(fmt::format("{}azimuth = {}", kPointOnRing, from));
    studio.send(fmt::format("/server/glide /voter/azimuth 0.2 {}", from + 360));
    CHECK(turned_deg(angle_steps(studio, "/voter/azimuth", 0.3)) == Near{360, 0.01});
  }
  Studio studio(kPointOnRing);
  studio.send("/mapping/add spin lfo /voter/azimuth shape square rate 1 out 0 360 smooth 200");
  CHECK(turned_deg(angle_steps(studio, "/voter/azimuth", 0.9)) == Near{360, 0.01});
}

}  // namespace weft::test
