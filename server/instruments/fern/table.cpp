#include "instruments/fern/table.h"

#include <fmt/core.h>

namespace weft::fern {
namespace {

std::vector<float> coefficients_of(const AffineMap& map) {
  return {map.a, map.b, map.c, map.d, map.e, map.f};
}

AffineMap map_or_unused(const Ifs& ifs, size_t k) { return k < ifs.maps.size() ? ifs.maps[k] : AffineMap{}; }

}  // namespace

FernTable::FernTable() : InstrumentTable(-3, 360) {
  added_in_release(2, {freeze, region, scan, reverse, transpose, filter, cutoff, resonance, stereo_width});
  example_message = "shape spiral";
  for (const Param stick : {stick_1, stick_2}) entry(stick.index).required = 2;  // a pad has no height
  entry(shape.index).implies = [this](std::span<const float>, const Asset* asset) {
    const auto& ifs = static_cast<const Ifs&>(*asset);
    std::vector<Write> writes = {{maps.index, {static_cast<float>(ifs.maps.size())}}};
    for (size_t k = 0; k < map.size(); ++k) {
      writes.push_back({map[k].coefficients.index, coefficients_of(map_or_unused(ifs, k))});
      writes.push_back({map[k].p.index, {map_or_unused(ifs, k).p}});
    }
    return writes;
  };
}

std::array<FernTable::MapParams, Ifs::kMaxMaps> FernTable::add_maps() {
  const Field factor = reals(-Ifs::kLargestFactor, Ifs::kLargestFactor);
  const Field offset = reals(-Ifs::kLargestOffset, Ifs::kLargestOffset);
  const Ifs fern = barnsley_fern();
  std::array<MapParams, Ifs::kMaxMaps> added{};
  for (size_t k = 0; k < added.size(); ++k) {
    const std::string name = fmt::format("map/{}", k + 1);
    const AffineMap initial = map_or_unused(fern, k);
    const Param whole =
        param(name + " a b c d e f", {factor, factor, offset, factor, factor, offset},
              coefficients_of(initial), "Map K, from 1 to 32: x' = ax + by + c, y' = dx + ey + f.");
    entry(whole.index).family = "map/K";
    for (int i = 0; i < 6; ++i) {
      const char letter = static_cast<char>('a' + i);
      const Param single = part(fmt::format("{}/{}", name, letter), whole, i, "One coefficient of map K.");
      entry(single.index).family = fmt::format("map/K/{}", letter);
    }
    const Param p =
        param(name + "/p", reals(0, 1), {initial.p}, "How likely map K is, relative to the others.");
    entry(p.index).family = "map/K/p";
    for (int index = whole.index; index <= p.index; ++index) entry(index).default_words = "from `shape`";
    added[k] = {whole, p};
  }
  return added;
}

double FernTable::work_per_step(const Values& values) const {
  return static_cast<double>(values.count(points)) * values.count(iterations);
}

double FernTable::step_rate(const Values& values) const {
  return kBudget.limited_rate(values(rate), work_per_step(values));
}

std::string FernTable::warning(const Values& values) const {
  std::string text = kBudget.warning(values(rate), work_per_step(values));
  if (values.choice<Mode>(mode) == Mode::kNoise && values.count(points) > kMaxBands) {
    text +=
        fmt::format("{}only the first {} points sound as noise bands", text.empty() ? "" : "; ", kMaxBands);
  }
  return text;
}

const FernTable& table() {
  static const FernTable instance;
  return instance;
}

}  // namespace weft::fern
