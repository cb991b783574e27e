#include "instruments/washi/mosaic.h"

#include <algorithm>
#include <cmath>

#include "base/units.h"

namespace weft::washi {
namespace {

using Layer = Mosaic::Layer;

constexpr float kFaintest = 1e-6F;

/// With one texture too many, the two whose merging would show least become one: the texture between them if
/// they are of one sequence, and otherwise the stronger.
void add_layer(std::array<Layer, Mosaic::kLayers>& layers, Layer added, int sequence_length) {
  constexpr size_t kCount = Mosaic::kLayers + 1;
  const auto length = static_cast<float>(sequence_length);
  std::array<Layer, kCount> all;
  *std::copy(layers.begin(), layers.end(), all.begin()) = added;
  std::array<int, kCount> sequences{};
  for (size_t i = 0; i < kCount; ++i) sequences[i] = static_cast<int>((all[i].texture + 0.5F) / length);
  size_t kept = 0;
  size_t merged = 1;
  float least = HUGE_VALF;
  for (size_t i = 0; i < kCount && least > 0; ++i) {
    for (size_t j = i + 1; j < kCount; ++j) {
      const float apart =
          std::abs(all[i].texture - all[j].texture) + (sequences[i] == sequences[j] ? 0 : 8 * length);
      const float cost = std::min(all[i].share, all[j].share) * apart;
      if (cost >= least) continue;
      least = cost;
      kept = i;
      merged = j;
    }
  }
  all[kept].share += all[merged].share;
  const float pull = all[kept].share > 0 ? all[merged].share / all[kept].share : 0;
  all[kept].texture = mix(all[kept].texture, all[merged].texture,
                          sequences[kept] == sequences[merged] ? pull : std::rint(pull));
  all[merged] = all.back();
  std::copy_n(all.begin(), layers.size(), layers.begin());
}

}  // namespace

void Mosaic::reset(size_t cells) {
  size_ = cells;
  std::fill_n(strokes_.begin(), size_, Layer{kBackground, 1});
  std::fill_n(cells_.begin(), size_, std::array<Layer, kLayers>());
}

void Mosaic::paint(std::span<const float> density, const Brush& brush) {
  const bool gated = brush.mapping == Mapping::kGated || brush.mapping == Mapping::kGatedFaint;
  const bool faint = brush.mapping == Mapping::kByIntensityFaint || brush.mapping == Mapping::kGatedFaint;
  const bool textured = !gated || brush.above_threshold;
  // Mappings that always paint textures have the background laid first, or they would fill up for good.
  const float wash = gated && textured ? 0 : brush.background_alpha;
  const auto texture =
      static_cast<float>(brush.mapping == Mapping::kFixed ? brush.chosen : brush.by_intensity);
  for (size_t i = 0; i < size_; ++i) {
    const float opacity =
        textured ? std::clamp(density[i], 0.0F, 1.0F) * (faint ? brush.texture_alpha : 1) : 0;
    strokes_[i] = textured ? Layer{texture, opacity} : Layer{kBackground, wash};
    for (Layer& layer : cells_[i]) layer.share *= (1 - wash) * (1 - opacity);
    if (opacity > kFaintest) add_layer(cells_[i], strokes_[i], brush.sequence_length);
  }
}

}  // namespace weft::washi
