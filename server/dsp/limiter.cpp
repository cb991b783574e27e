#include "dsp/limiter.h"

#include <cmath>
#include <utility>

#include "base/assert.h"
#include "dsp/mixing.h"

namespace weft {
namespace {

constexpr double kReleaseSeconds = 0.15;
/// Longer than half a period of the lowest audible tone, so that the gain does not ripple with it.
constexpr double kHoldSeconds = 0.03;
/// For estimated true peaks. It is far enough above kCeiling that the estimate's error never turns down a
/// sound that is below that, and far enough below -0.5 dBFS for the same error the other way.
constexpr float kTruePeakCeiling = 0.902F;

}  // namespace

Limiter::Limiter(int channels, double sample_rate)
    : delayed_(channels),
      delayed_peaks_(channels),
      release_factor_(static_cast<float>(std::exp(kQuantumFrames / (kReleaseSeconds * sample_rate)))),
      hold_quanta_(static_cast<int>(kHoldSeconds * sample_rate / kQuantumFrames)) {}

void Limiter::process(Bus& bus, bool enabled) {
  WEFT_ASSERT(bus.size() == delayed_.size());
  float peak = 0;
  TruePeakDetector::Peaks true_peaks;
  for (size_t channel = 0; channel < bus.size(); ++channel) {
    const float channel_peak = measure_energy(bus[channel], kQuantumFrames).peak;
    peak = std::max(peak, channel_peak);
    const float nearby_peak = std::max(channel_peak, std::exchange(delayed_peaks_[channel], channel_peak));
    if (!enabled || nearby_peak * TruePeakDetector::kMaxOvershoot <= kTruePeakCeiling) continue;
    const auto [before, after, uncertainty] = detector_.around_boundary(delayed_[channel], bus[channel]);
    // Doubt alone turns nothing down, but what is over the ceiling anyway gets a margin for it.
    const float margin = std::max(before, after) > kTruePeakCeiling ? uncertainty : 0;
    true_peaks = {std::max(true_peaks.before, before + margin), std::max(true_peaks.after, after + margin)};
  }
  const auto gain_for = [&](float level, float ceiling) {
    return enabled && level > ceiling ? ceiling / level : 1;
  };
  const float max_gain = std::min(gain_for(peak, kCeiling), gain_for(true_peaks.after, kTruePeakCeiling));
  // The true peaks in the second half of the delayed quantum are known only now.
  const float second_half_max_gain = gain_for(true_peaks.before, kTruePeakCeiling);

  // The gain ramps linearly over each half of the delayed quantum. Both ends are at or below that half's
  // highest safe gain, so the whole ramp is.
  const float needed = std::min({max_gain, delayed_max_gain_, second_half_max_gain});
  if (needed < 1 && needed <= gain_ * release_factor_) hold_quanta_left_ = hold_quanta_;
  const float target = std::min(needed, hold_quanta_left_ > 0 ? gain_ : gain_ * release_factor_);
  hold_quanta_left_ = std::max(hold_quanta_left_ - 1, 0);

  bus.swap(delayed_);
  limiting_ = primed_ && (gain_ < 1 || target < 1);
  if (limiting_) {
    constexpr int kHalf = kQuantumFrames / 2;
    const float midway = std::min((gain_ + target) / 2, second_half_max_gain);
    for (Channel& channel : bus) {
      const Channel unlimited = channel;
      channel.clear();
      add_ramped(unlimited.data(), channel.data(), kHalf, gain_, midway);
      add_ramped(unlimited.data() + kHalf, channel.data() + kHalf, kHalf, midway, target);
    }
  }
  gain_ = target;
  delayed_max_gain_ = max_gain;
  primed_ = true;
}

}  // namespace weft
