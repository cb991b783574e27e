#include "dsp/limiter.h"

#include <cmath>

#include "base/assert.h"
#include "dsp/mixing.h"

namespace weft {
namespace {

constexpr double kReleaseSeconds = 0.15;
/// Longer than half a period of the lowest audible tone, so that the gain does not ripple with it.
constexpr double kHoldSeconds = 0.03;

}  // namespace

Limiter::Limiter(int channels, double sample_rate)
    : delayed_(channels),
      release_factor_(static_cast<float>(std::exp(kQuantumFrames / (kReleaseSeconds * sample_rate)))),
      hold_quanta_(static_cast<int>(kHoldSeconds * sample_rate / kQuantumFrames)) {}

void Limiter::process(Bus& bus, bool enabled) {
  WEFT_ASSERT(bus.size() == delayed_.size());
  float peak = 0;
  for (const Channel& channel : bus) peak = std::max(peak, measure_energy(channel, kQuantumFrames).peak);
  const float max_gain = enabled && peak > kCeiling ? kCeiling / peak : 1;

  // The gain ramps linearly over the delayed quantum. Both ends are at or below that quantum's highest safe
  // gain, so the whole ramp is.
  const float needed = std::min(max_gain, delayed_max_gain_);
  if (needed < 1 && needed <= gain_ * release_factor_) hold_quanta_left_ = hold_quanta_;
  const float target = std::min(needed, hold_quanta_left_ > 0 ? gain_ : gain_ * release_factor_);
  hold_quanta_left_ = std::max(hold_quanta_left_ - 1, 0);

  bus.swap(delayed_);
  limiting_ = primed_ && (gain_ < 1 || target < 1);
  if (limiting_) {
    for (Channel& channel : bus) {
      const Channel unlimited = channel;
      channel.clear();
      add_ramped(unlimited.data(), channel.data(), kQuantumFrames, gain_, target);
    }
  }
  gain_ = target;
  delayed_max_gain_ = max_gain;
  primed_ = true;
}

}  // namespace weft
