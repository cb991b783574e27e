#pragma once

#include "dsp/band_bank.h"
#include "instruments/fern/table.h"
#include "instruments/voice_panner.h"

namespace weft::fern {

/// `mode noise`: each point is a band of noise.
class Bands {
 public:
  explicit Bands(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update(bool restart);
  /// Call when the figure has changed, so that the bands get new targets.
  void invalidate() { targets_stale_ = true; }
  void render(const Model& model, const Bounds& bounds, Channel* out, int frames);

 private:
  void update_targets(const Model& model, const Bounds& bounds);

  InstrumentContext context_;
  const FernTable& table_ = table();
  BandBank bank_{kMaxBands};
  VoicePanner panner_;
  GroupFrames groups_;
  RampTimer ramp_;
  int band_count_ = 0;
  int sounding_count_ = 0;  ///< above `band_count_` while removed bands fade out
  int frames_since_update_ = 0;
  bool targets_stale_ = true;
};

}  // namespace weft::fern
