#pragma once

#include <array>
#include <memory>

#include "dsp/filter.h"
#include "space/layout.h"

namespace weft {

/// The linear part of the master bus, from the buses that instruments feed to the output channels: the
/// subwoofers' feed, the layout's decoder, and the fader. Only the constructor allocates.
class OutputStage {
 public:
  /// The master's settings for one quantum.
  struct Controls {
    Channel fader;  ///< a gain for each frame
    float sub_amplitude_from = 0;
    float sub_amplitude_to = 0;
    double crossover_per_frame = 0;  ///< in cycles
  };

  OutputStage(const Layout& layout, double sample_rate);

  /// Takes a quantum in `buses`, whose contents are then undefined, and leaves the result in `output`.
  void process(Bus& buses, const Controls& controls);
  Bus& output() { return output_; }
  [[nodiscard]] const Bus& output() const { return output_; }

 private:
  void feed_subwoofers(Bus& buses, const Controls& controls);

  std::vector<int> subwoofers_;
  std::array<Butterworth, 2> crossover_;
  std::unique_ptr<Decoder> decoder_;
  Bus output_;
};

}  // namespace weft
