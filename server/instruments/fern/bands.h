#pragma once

#include "dsp/band_bank.h"
#include "instruments/fern/table.h"
#include "instruments/placement.h"

namespace weft::fern {

/// `mode noise`: each point is a band of noise.
class Bands {
 public:
  explicit Bands(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update(bool restart);
  /// The figure has changed.
  void invalidate() { stale_ = true; }
  void render(const Model& model, const Bounds& bounds, Channel* out, int frames);

 private:
  void aim(const Model& model, const Bounds& bounds);

  InstrumentContext context_;
  const FernTable& table_ = table();
  BandBank bank_{kMaxBands};
  Placement placement_;
  GroupFrames groups_;
  Transition move_;
  int wanted_ = 0;
  int sounding_ = 0;  ///< above `wanted_` while dropped bands fade
  int frames_since_aim_ = 0;
  bool stale_ = true;
};

}  // namespace weft::fern
