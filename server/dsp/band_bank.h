#pragma once

#include <cstdint>
#include <vector>

#include "dsp/bank.h"
#include "dsp/mixing.h"
#include "dsp/render_thread_pool.h"

namespace weft {

/// The noise-band kernel: each band is white noise of its own through a two-pole band-pass, scaled so
/// that its RMS is its amplitude whatever its width. Write the targets, then render.
class BandBank {
 public:
  /// A band's noise is the top bits of state x kMultiplier + kIncrement (mod 2^32).
  static constexpr uint32_t kMultiplier = 1664525;
  static constexpr uint32_t kIncrement = 1013904223;
  static constexpr float kHighestCentre = 0.48F;
  static constexpr int kFewestShared = 768;  ///< among the crew

  /// Where each band stands between spans.
  struct State {
    std::vector<float> centre, width, level;
    std::vector<float> band, low;  ///< the filter's two integrators
    std::vector<uint32_t> noise;
  };

  explicit BandBank(int capacity);

  void seed(uint64_t seed);

  /// Moves the first `count` bands `share` (0 to 1) of the way to their targets over `frames`, and adds
  /// them to `out`. A silent band jumps to its new centre and width. Silent blocks cost next to nothing.
  /// With `input`, all bands filter that instead of noise, and their amplitudes are their gains at the
  /// centre.
  void render(int count, float share, GroupFrames& out, int frames, const float* input = nullptr);
  /// Empties the filters, and has every band start from silence.
  void clear();

  [[nodiscard]] const State& state() const { return state_; }

  std::vector<float> centre;  ///< cycles per frame, above 0
  std::vector<float> width;   ///< between the -3 dB points, cycles per frame, above 0
  std::vector<float> amplitude;

 private:
  State state_;
  std::vector<GroupFrames> sums_{RenderThreadPool::kParts - 1};  ///< of the parts after the first
};

}  // namespace weft
