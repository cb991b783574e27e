#pragma once

#include <array>
#include <vector>

#include "base/audio.h"

namespace weft {

/// Filters many inputs, each with a pair of impulse responses, and sums them into two outputs. It uses
/// uniformly partitioned overlap-add with partitions of one quantum, and so adds no latency.
class StereoConvolver {
 public:
  /// The transform of two quanta of real samples. Its bins lie halfway between those of a plain DFT, so that
  /// all are complex and they fill whole vectors. Their order is of no meaning.
  struct alignas(64) Spectrum {
    std::array<float, kQuantumFrames> real{}, imaginary{};
  };

  /// A pair for each input, all of one length.
  explicit StereoConvolver(const std::vector<std::array<std::vector<float>, 2>>& responses);

  /// Takes one whole quantum, and overwrites the first two channels of `out`. Silent inputs cost almost
  /// nothing. Does not allocate.
  void process(const Bus& inputs, Bus& out);

 private:
  std::vector<Spectrum> sums_;     ///< a ring of the coming quanta's output spectra, left and right in turn
  std::vector<Spectrum> filters_;  ///< indexed by input, then partition, then output
  std::array<Spectrum, kVectorFloats> batch_;  ///< inputs that are transformed together
  size_t ring_index_ = 0;
  std::array<Channel, 2> tails_;
};

}  // namespace weft
