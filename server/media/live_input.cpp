#include "media/live_input.h"

#include <algorithm>
#include <cmath>

namespace weft {
namespace {

/// The input fades in, because a signal that is already playing when the server starts would click.
constexpr float kFadeInFrames = 256;
constexpr float kMaxInputAmplitude = 16;

}  // namespace

LiveInput::LiveInput(double sample_rate, bool connected)
    : connected_(connected),
      frames_(connected ? (std::lround(kLongestSeconds * sample_rate) / kQuantumFrames + 8) * kQuantumFrames
                        : kMarginFrames),
      samples_(2 * (frames_ + kMarginFrames)) {}

void LiveInput::write(const Channel& quantum) {
  const int64_t start = kMarginFrames + head_ % frames_;
  for (int i = 0; i < kQuantumFrames && connected_; ++i) {
    const float fade = std::min(static_cast<float>(head_ + i) / kFadeInFrames, 1.0F);
    const float sample = std::isfinite(quantum[i])
                             ? fade * std::clamp(quantum[i], -kMaxInputAmplitude, kMaxInputAmplitude)
                             : 0;
    samples_[start + i] = samples_[start + frames_ + i] = sample;
  }
  head_ += kQuantumFrames;
}

}  // namespace weft
