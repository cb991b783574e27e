#include "dsp/limiter.h"

#include <cmath>

#include "dsp/mixing.h"

namespace weft {
namespace {

constexpr double kRecoverySeconds = 0.15;
/// Longer than half a period of the lowest audible tone, so that the gain does not ripple with it.
constexpr double kHoldSeconds = 0.03;

}  // namespace

Limiter::Limiter(int channels, double sample_rate)
    : held_(channels),
      recovery_(static_cast<float>(std::exp(kQuantumFrames / (kRecoverySeconds * sample_rate)))),
      hold_quanta_(static_cast<int>(kHoldSeconds * sample_rate / kQuantumFrames)) {}

void Limiter::process(Bus& bus, bool enabled) {
  float peak = 0;
  for (const Channel& channel : bus) peak = std::max(peak, measure_energy(channel, kQuantumFrames).peak);
  const float allows = enabled && peak > kCeiling ? kCeiling / peak : 1;

  // Both ends of the ramp over the held quantum are within what it allows, so all of the ramp is.
  const float needed = std::min(allows, held_allows_);
  if (needed < 1 && needed <= gain_ * recovery_) hold_left_ = hold_quanta_;
  const float target = std::min(needed, hold_left_ > 0 ? gain_ : gain_ * recovery_);
  hold_left_ = std::max(hold_left_ - 1, 0);

  bus.swap(held_);
  limiting_ = primed_ && (gain_ < 1 || target < 1);
  if (limiting_) {
    for (Channel& channel : bus) {
      const Channel loud = channel;
      channel.clear();
      add_ramped(loud.data(), channel.data(), kQuantumFrames, gain_, target);
    }
  }
  gain_ = target;
  held_allows_ = allows;
  primed_ = true;
}

}  // namespace weft
