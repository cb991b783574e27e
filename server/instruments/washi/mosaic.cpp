#include "instruments/washi/mosaic.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"
#include "base/units.h"

namespace weft::washi {
namespace {

using Layer = Mosaic::Layer;

constexpr float kMinOpacity = 1e-6F;

/// Adds a layer, then merges the two layers whose merging is least visible, to get back to kLayers. Two
/// textures of one sequence merge into the texture between them; otherwise the stronger one is kept.
void add_layer(std::array<Layer, Mosaic::kLayers>& layers, Layer added, int sequence_length) {
  constexpr size_t kCount = Mosaic::kLayers + 1;
  const auto length = static_cast<float>(sequence_length);
  std::array<Layer, kCount> all;
  *std::copy(layers.begin(), layers.end(), all.begin()) = added;
  std::array<int, kCount> sequences{};
  for (size_t i = 0; i < kCount; ++i) sequences[i] = static_cast<int>((all[i].texture + 0.5F) / length);
  size_t kept = 0;
  size_t merged = 1;
  float lowest_cost = HUGE_VALF;
  for (size_t i = 0; i < kCount && lowest_cost > 0; ++i) {
    for (size_t j = i + 1; j < kCount; ++j) {
      const float distance =
          std::abs(all[i].texture - all[j].texture) + (sequences[i] == sequences[j] ? 0 : 8 * length);
      const float cost = std::min(all[i].share, all[j].share) * distance;
      if (cost >= lowest_cost) continue;
      lowest_cost = cost;
      kept = i;
      merged = j;
    }
  }
  all[kept].share += all[merged].share;
  const float merged_weight = all[kept].share > 0 ? all[merged].share / all[kept].share : 0;
  all[kept].texture = mix(all[kept].texture, all[merged].texture,
                          sequences[kept] == sequences[merged] ? merged_weight : std::rint(merged_weight));
  all[merged] = all.back();
  std::copy_n(all.begin(), layers.size(), layers.begin());
}

}  // namespace

void Mosaic::reset(size_t cells) {
  WEFT_ASSERT(cells <= kMaxCells);
  size_ = cells;
  std::fill_n(strokes_.begin(), size_, Layer{kBackground, 1});
  std::fill_n(cells_.begin(), size_, std::array<Layer, kLayers>());
}

void Mosaic::paint(std::span<const float> density, const Brush& brush) {
  WEFT_ASSERT(density.size() == size_);
  const bool gated = brush.mapping == Mapping::kGated || brush.mapping == Mapping::kGatedFaint;
  const bool faint = brush.mapping == Mapping::kByIntensityFaint || brush.mapping == Mapping::kGatedFaint;
  const bool textured = !gated || brush.above_threshold;
  // Mappings that always paint textures get a coat of background first, or the canvas would fill up and never
  // clear.
  const float background_opacity = gated && textured ? 0 : brush.background_alpha;
  const auto texture =
      static_cast<float>(brush.mapping == Mapping::kFixed ? brush.chosen : brush.by_intensity);
  for (size_t i = 0; i < size_; ++i) {
    const float opacity =
        textured ? std::clamp(density[i], 0.0F, 1.0F) * (faint ? brush.texture_alpha : 1) : 0;
    strokes_[i] = textured ? Layer{texture, opacity} : Layer{kBackground, background_opacity};
    for (Layer& layer : cells_[i]) layer.share *= (1 - background_opacity) * (1 - opacity);
    if (opacity > kMinOpacity) add_layer(cells_[i], strokes_[i], brush.sequence_length);
  }
}

}  // namespace weft::washi
