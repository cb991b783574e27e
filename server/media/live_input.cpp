#include "media/live_input.h"

#include <algorithm>
#include <cmath>

namespace weft {
namespace {

/// A signal that is already under way when the server starts must not begin with a step.
constexpr float kFadeInFrames = 256;
constexpr float kLoudestInput = 16;

}  // namespace

LiveInput::LiveInput(double sample_rate, bool connected)
    : connected_(connected),
      frames_(connected ? (std::lround(kLongestSeconds * sample_rate) / kQuantumFrames + 8) * kQuantumFrames
                        : kMargin),
      samples_(2 * (frames_ + kMargin)) {}

void LiveInput::write(const Channel& quantum) {
  const int64_t start = kMargin + head_ % frames_;
  for (int i = 0; i < kQuantumFrames && connected_; ++i) {
    const float fade = std::min(static_cast<float>(head_ + i) / kFadeInFrames, 1.0F);
    const float sample =
        std::isfinite(quantum[i]) ? fade * std::clamp(quantum[i], -kLoudestInput, kLoudestInput) : 0;
    samples_[start + i] = samples_[start + frames_ + i] = sample;
  }
  head_ += kQuantumFrames;
}

}  // namespace weft
