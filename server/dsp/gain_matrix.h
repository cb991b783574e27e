#pragma once

#include <span>
#include <vector>

#include "base/audio.h"

namespace weft {

/// Mixes inputs into outputs, with a gain for each pair that ramps to a target. Pairs whose gain is 0 cost
/// nothing while the gains rest. Only the constructor allocates.
class GainMatrix {
 public:
  /// One input's part in an output, over a span.
  struct Term {
    size_t input;
    float from, to;
  };

  GainMatrix(size_t input_count, size_t output_count);

  void clear_targets();
  void add_to_target(size_t input, size_t output, float gain);
  void jump_to_targets();

  /// Adds `frames` of `inputs` to `out`, while the gains cover `fraction` of the way that is left to their
  /// targets. Inputs that are missing at the end are silent.
  void add(std::span<const Channel> inputs, Channel* out, int frames, float fraction);

 private:
  void advance(float fraction);

  size_t input_count_;
  std::vector<float> gains_;  ///< indexed by output, then by input, as are the next two
  std::vector<float> targets_;
  std::vector<Term> terms_;
  std::vector<size_t> term_counts_;  ///< for each output
  bool at_rest_ = false;             ///< whether `terms_` hold the targets, with no ramp
};

}  // namespace weft
