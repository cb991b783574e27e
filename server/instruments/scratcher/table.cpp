#include "instruments/scratcher/table.h"

#include "instruments/scratcher/model.h"

namespace weft::scratcher {
namespace {

Picture draw_terrain(const Values& values, std::span<const float> /*frame*/) {
  constexpr int kSide = 768;
  const ScratcherTable& own = table();
  Controls controls;
  std::ranges::copy(values.all(own.r), &controls.values[Controls::kRLow]);
  std::ranges::copy(values.all(own.x0), &controls.values[Controls::kX0Low]);
  Picture picture{kSide, kSide};
  std::vector<float> x(kSide + kVectorFloats);
  std::vector<float> heights(x.size());
  for (int row = 0; row < kSide; ++row) {
    for (int i = 0; i < kSide; ++i) x[i] = (static_cast<float>(i) + 0.5F) / kSide;
    std::ranges::fill(heights, x[row]);
    sample_terrain(*values.asset<Terrain>(own.terrain), values.count(own.iterations), controls, controls,
                   {x.data(), heights.data(), kSide}, heights.data());
    for (int i = 0; i < kSide; ++i) picture.pixels.push_back(Picture::grey((heights[i] + 1) / 2));
  }
  return picture;
}

}  // namespace

ScratcherTable::ScratcherTable() : InstrumentTable(-14, 60) {
  added_in_release(2, {quality});
  entry(pen.index).required = 2;  // a pad has no pressure
  entry(terrain.index).receives = "picture";
  entry(orbit.index).defaults = {static_cast<float>(OrbitKind::kCircle)};
  pictures = {{"terrain", draw_terrain}};
}

const ScratcherTable& table() {
  static const ScratcherTable instance;
  return instance;
}

}  // namespace weft::scratcher
