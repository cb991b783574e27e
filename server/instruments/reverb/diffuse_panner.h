#pragma once

#include "dsp/gain_matrix.h"
#include "instruments/voice_panner.h"

namespace weft::reverb {

/// Fills an instrument's width and height with uncorrelated signals of equal power.
///
/// A signal that is panned between two speakers correlates them, so on speakers each has a signal of its own,
/// as loud as its share of the region. Signals are panned only where that is the point: in Ambisonics, as
/// plane waves, and as the width narrows towards a phantom source.
class DiffusePanner {
 public:
  DiffusePanner(const InstrumentContext& context, const InstrumentTable& table);

  [[nodiscard]] size_t max_signal_count() const { return speaker_powers_.size() + panned_count_; }

  /// Call from Instrument::update.
  void update();
  /// Call before each `add`. Returns how many signals that needs.
  size_t begin_span();
  void add(std::span<const Channel> signals, Channel* out, int frames);

 private:
  void update_targets();
  void feed_speakers(const SpatialExtent& extent, float power);

  InstrumentContext context_;
  const InstrumentTable& table_;
  std::vector<float> speaker_powers_;  ///< one for each bus, or none in Ambisonics
  size_t panned_count_;
  GainMatrix gains_;
  RampTimer ramp_;
  bool pans_ = false;  ///< whether the targets use the panned signals
  bool panned_before_ramp_ = false;
  bool moved_ = true;
  bool has_played_ = false;
};

}  // namespace weft::reverb
