#include "instruments/sonagram/table.h"

#include "instruments/sonagram/griffin_lim.h"

namespace weft::sonagram {
namespace {

Plane picture_of(const Values& values) {
  return amplitudes_of(*values.asset<Image>(table().image), values(table().contrast),
                       values.on(table().invert));
}

}  // namespace

SonagramTable::SonagramTable() : InstrumentTable(-5, 60) {
  entry(image.index).receives = "picture";
  entry(axis.index).defaults = {1};
  pictures = {{"image", [this](const Values& values, auto /*frame*/) {
                 return Picture::of(*values.asset<Image>(image));
               }}};
  entry(scale.index).implies = [this](std::span<const float>, const Asset*) {
    return std::vector<Write>{{tuning.index, {static_cast<float>(Tuning::kScale)}}};
  };
}

FrequencyAxis SonagramTable::frequency_axis(const Values& values, double sample_rate) const {
  return {values(frequency, 0) / sample_rate, values(frequency, 1) / sample_rate, values.on(axis)};
}

AssetPtr SonagramTable::derive_layers(const Values& values, double /*sample_rate*/, Job& job) {
  return std::make_shared<Layers>(picture_of(values), job);
}

AssetPtr SonagramTable::derive_reconstruction(const Values& values, double sample_rate, Job& job) {
  const SonagramTable& sonagram_table = table();
  if (values.choice<Mode>(sonagram_table.mode) != Mode::kIterative) return nullptr;
  return std::make_shared<Reconstruction>(
      picture_of(values), sonagram_table.frequency_axis(values, sample_rate), values(sonagram_table.duration),
      values.count(sonagram_table.iterations), values.count(sonagram_table.seed), sample_rate, job);
}

const SonagramTable& table() {
  static const SonagramTable instance;
  return instance;
}

}  // namespace weft::sonagram
