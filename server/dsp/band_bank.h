#pragma once

#include <cstdint>
#include <vector>

#include "dsp/bank.h"
#include "dsp/mixing.h"
#include "dsp/render_thread_pool.h"

namespace weft {

/// The noise-band kernel. Each band is independent white noise through a two-pole band-pass, scaled so that
/// its RMS equals its amplitude at any width. Write the targets (`centre`, `width` and `amplitude`), then
/// call `render`.
class BandBank {
 public:
  /// Each band's noise comes from a linear congruential generator: state x kMultiplier + kIncrement (mod
  /// 2^32).
  static constexpr uint32_t kMultiplier = 1664525;
  static constexpr uint32_t kIncrement = 1013904223;
  static constexpr float kHighestCentre = 0.48F;
  static constexpr int kMinParallelBands = 768;  ///< a smaller bank renders on one thread

  /// Each band's current values, carried from one span to the next.
  struct State {
    std::vector<float> centre, width, level;
    std::vector<float> band, low;  ///< the filter's two integrators
    std::vector<uint32_t> noise;
  };

  explicit BandBank(int capacity);

  void seed(uint64_t seed);

  /// Adds `frames` of the first `count` bands to `out`, while moving them `fraction` (0 to 1) of the way to
  /// their targets. A silent band jumps to its new centre and width, and a block of silent bands is skipped.
  /// If `input` is given, every band filters it instead of noise, and its amplitude is its gain at the
  /// centre.
  void render(int count, float fraction, GroupFrames& out, int frames, const float* input = nullptr);
  /// Resets the filters, so that every band starts from silence.
  void clear();

  [[nodiscard]] const State& state() const { return state_; }

  std::vector<float> centre;  ///< cycles per frame, above 0
  std::vector<float> width;   ///< between the -3 dB points, cycles per frame, above 0
  std::vector<float> amplitude;

 private:
  State state_;
  /// The output of each parallel part but the first.
  std::vector<GroupFrames> part_outputs_{RenderThreadPool::kParts - 1};
};

}  // namespace weft
