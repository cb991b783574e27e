#pragma once

#include <array>
#include <span>
#include <vector>

#include "instruments/washi/fluid.h"

namespace weft::washi {

/// Satoh's derived mappings, 1-1-1 to 2-2-2.
enum class Mapping { kFixed, kByIntensity, kByIntensityFaint, kGated, kGatedFaint };

/// texture numbers
class Mosaic {
 public:
  static constexpr int kLayers = 6;
  static constexpr float kBackground = -1;

  struct Layer {
    float texture = 0;
    float share = 0;
  };
  struct Brush {
    Mapping mapping;
    bool above_threshold;
    int chosen, by_intensity;  ///< textures
    float texture_alpha, background_alpha;
    int sequence_length;
  };

  void reset(size_t cells);
  /// Paints one frame over the last.
  void paint(std::span<const float> density, const Brush& brush);

  /// What the last frame painted on each cell, and how opaquely.
  [[nodiscard]] std::span<const Layer> strokes() const { return std::span(strokes_).first(size_); }
  [[nodiscard]] std::span<const std::array<Layer, kLayers>> cells() const {
    return std::span(cells_).first(size_);
  }

 private:
  size_t size_ = 0;
  std::vector<Layer> strokes_ = std::vector<Layer>(kMaxCells);
  std::vector<std::array<Layer, kLayers>> cells_{kMaxCells};
};

}  // namespace weft::washi
