#pragma once

#include <cmath>

#include "base/units.h"
#include "dsp/delay_line.h"

namespace weft {

/// A one-pole low-pass filter for each of `kCount` channels.
template <size_t kCount>
class DampingFilters {
 public:
  /// Call for every filter when a crossfade starts. `time_constant_frames` is 1 / (2 pi cutoff), with the
  /// cutoff in cycles per frame. At 0 the filter changes nothing.
  void move_to(size_t filter, double time_constant_frames) {
    // The power gain is 1 / (1 + (2 t sin(w / 2))^2), which is the analogue filter's at low frequencies.
    old_poles_[filter] = new_poles_[filter];
    new_poles_[filter] = static_cast<float>(1 - 2 / (1 + std::hypot(1, 2 * time_constant_frames)));
  }

  void clear() { states_ = {}; }

  void process(std::array<Channel, kCount>& channels, int frames, Crossfade::Shares shares) {
    for (size_t first = 0; first < kCount; first += kBatch) {
      std::array<float, kBatch> poles{};
      std::array<float, kBatch> states{};
      for (size_t k = 0; k < kBatch; ++k) {
        poles[k] = mix(new_poles_[first + k], old_poles_[first + k], 1 - shares.after);
        states[k] = states_[first + k];
      }
      for (int i = 0; i < frames; ++i) {
#pragma GCC unroll 8
        for (size_t k = 0; k < kBatch; ++k) {
          float& sample = channels[first + k][i];
          sample = states[k] = mix(sample, states[k], poles[k]);
        }
      }
      std::ranges::copy(states, &states_[first]);
    }
  }

 private:
  /// Each sample waits for the one before it, so several filters run side by side.
  static constexpr size_t kBatch = 8;
  static_assert(kCount % kBatch == 0);

  std::array<float, kCount> old_poles_{};
  std::array<float, kCount> new_poles_{};
  std::array<float, kCount> states_{};
};

}  // namespace weft
