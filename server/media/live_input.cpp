#include "media/live_input.h"

#include <algorithm>
#include <cmath>

namespace weft {
namespace {

/// The input fades in, because a signal that is already playing when the server starts would click.
constexpr float kFadeInFrames = 256;
constexpr float kMaxInputAmplitude = 16;

}  // namespace

void LiveInputs::write(std::span<const Channel> quanta) {
  Channel clean;
  for (int input = 0; input < count(); ++input) {
    for (int i = 0; i < kQuantumFrames; ++i) {
      const float fade = std::min(static_cast<float>(inputs_[input].head() + i) / kFadeInFrames, 1.0F);
      const float sample = quanta[input][i];
      clean[i] =
          std::isfinite(sample) ? fade * std::clamp(sample, -kMaxInputAmplitude, kMaxInputAmplitude) : 0;
    }
    inputs_[input].write(clean.data());
  }
  inputs_.back().write(clean.data());
}

}  // namespace weft
