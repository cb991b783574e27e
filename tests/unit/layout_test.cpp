#include "space/layout.h"

#include "support/studio.h"

namespace weft::test {
namespace {

Floats gains_at(const Layout& layout, float azimuth_deg, float elevation_deg = 0) {
  Floats gains(layout.channels());
  const Taps taps = layout.pan({azimuth_deg, elevation_deg});
  for (int i = 0; i < taps.count; ++i) gains.at(taps.channel[i]) += taps.gain[i];
  return gains;
}

}  // namespace

TEST_CASE("layouts: power is equal in every direction") {
  for (const char* name : {"mono", "stereo", "quad", "ring2", "ring3", "ring8", "ring128"}) {
    const auto layout = make_layout(name);
    for (int azimuth = -540; azimuth <= 540; azimuth += 7) {
      CHECK(rms(gains_at(*layout, static_cast<float>(azimuth))) * std::sqrt(layout->channels()) ==
            Near{1, 1e-5});
    }
  }
}

TEST_CASE("layouts: left is positive and a ring runs counter-clockwise from the front") {
  const std::vector<std::tuple<std::string, int, size_t>> cases = {
      {"stereo", 90, 0}, {"stereo", -30, 1}, {"quad", 45, 0},  {"quad", -45, 1},
      {"quad", 135, 2},  {"ring8", 0, 0},    {"ring8", 90, 2}, {"ring8", -45, 7}};
  for (const auto& [name, azimuth, channel] : cases) {
    Studio studio(fmt::format("layout = '{}'\n[fern]\nwidth = 0\nazimuth = {}", name, azimuth));
    const Take take = studio.render(0.2);
    CHECK(rms(take[channel]) / total_rms(take) == Near{1, 1e-6});
  }
}

}  // namespace weft::test
