#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>

#include "base/spsc_queue.h"
#include "dsp/mixing.h"
#include "space/layout.h"

namespace weft {

/// The output as 16-bit stereo, for listening over HTTP. It costs nothing while nobody listens.
class Monitor {
 public:
  using Quantum = std::array<int16_t, size_t{2} * kQuantumFrames>;

  explicit Monitor(const Layout& layout) : downmix_(layout.stereo_downmix()) {}

  // The control thread
  void enable(bool on) { enabled_ = on; }
  [[nodiscard]] bool enabled() const { return enabled_; }
  [[nodiscard]] bool take(Quantum& quantum) { return queue_.pop(quantum); }

  /// The audio thread. If the queue is full, the quantum is lost.
  void push(const Bus& output) {
    if (!enabled_.load(std::memory_order_relaxed)) return;
    Quantum quantum{};
    for (size_t side = 0; side < 2; ++side) {
      Channel sum;
      for (size_t i = 0; i < output.size(); ++i)
        add_ramped(output[i].data(), sum.data(), kQuantumFrames, downmix_[i][side], downmix_[i][side]);
      for (int i = 0; i < kQuantumFrames; ++i)
        quantum[2 * i + side] = static_cast<int16_t>(std::lrint(32767 * std::clamp(sum[i], -1.0F, 1.0F)));
    }
    std::ignore = queue_.push(quantum);
  }

 private:
  std::vector<std::array<float, 2>> downmix_;
  std::atomic<bool> enabled_ = false;
  SpscQueue<Quantum> queue_{1000};
};

}  // namespace weft
