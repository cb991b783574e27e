#include "instruments/swarm/table.h"

#include "instruments/swarm/texture_map.h"

namespace weft::swarm {

SwarmTable::SwarmTable() : InstrumentTable(-9, 90) {
  added_in_release(2, {quality});
  entry(image.index).receives = "picture";
  const auto draw_map = [this](const Values& values, auto /*frame*/) {
    const Image& shown = *values.asset<Image>(image);
    const auto* map = values.asset<TextureMap>(texture_map);
    const auto [lowest, highest] = map != nullptr ? map->range() : std::pair(0.0F, 0.0F);
    return Picture::painted(shown.width(), shown.height(),
                            [&, low = lowest, span = highest - lowest](float x, float y) {
                              return Picture::grey(span > 0 ? (map->at(x, y) - low) / span : 0);
                            });
  };
  pictures = {{"image", [this](const Values& values,
                               auto /*frame*/) { return Picture::of(*values.asset<Image>(image)); }},
              {"texture_map", draw_map}};
}

AssetPtr SwarmTable::derive_texture_map(const Values& values, double /*sample_rate*/, Job& job) {
  const SwarmTable& swarm_table = table();
  return std::make_shared<TextureMap>(
      *values.asset<Image>(swarm_table.image), values.count(swarm_table.tile_size, 0),
      values.count(swarm_table.tile_size, 1), values.choice<Measure>(swarm_table.measure), job);
}

double SwarmTable::work_per_step(const Values& values) const {
  const double count = values.count(particles);
  return count * count;
}

std::string SwarmTable::warning(const Values& values) const {
  return kBudget.warning(1000.0 / values(step), work_per_step(values));
}

const SwarmTable& table() {
  static const SwarmTable instance;
  return instance;
}

}  // namespace weft::swarm
