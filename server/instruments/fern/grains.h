#pragma once

#include "dsp/grain_pool.h"
#include "instruments/fern/table.h"
#include "instruments/voice_panner.h"

namespace weft::fern {

/// `mode sample`: each point in turn starts a grain.
class Grains {
 public:
  explicit Grains(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update(bool restart);
  void render(const Model& model, const Bounds& bounds, Channel* out, int frames);

  [[nodiscard]] GrainCount count() const { return {pool_.sounding(), pool_.stolen()}; }

 private:
  /// `position` is the point's position within the bounds, from 0 to 1.
  void start(Point position, int point, int delay_frames);

  /// A point's last direction and its gains. The direction seldom changes, and panning is costly.
  struct CachedPan {
    Direction direction{NAN, NAN};
    Taps taps;
  };

  InstrumentContext context_;
  std::vector<CachedPan> pan_cache_{1024};
  const FernTable& table_ = table();
  GrainPool pool_;
  Metronome clock_;
  Random random_;
  size_t next_point_ = 0;
  float density_hz_ = 0;
  float normalize_gain_ = 1;
};

}  // namespace weft::fern
