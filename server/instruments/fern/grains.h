#pragma once

#include "dsp/grain_pool.h"
#include "instruments/fern/table.h"
#include "instruments/placement.h"

namespace weft::fern {

/// `mode sample`: the points, in turn, start grains.
class Grains {
 public:
  explicit Grains(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update(bool restart);
  void render(const Model& model, const Bounds& bounds, Channel* out, int frames);

  [[nodiscard]] GrainCount count() const { return {pool_.sounding(), pool_.stolen()}; }

 private:
  /// `place` is the point within the bounds, from 0 to 1.
  void start(Point place, int point, int delay_frames);

  /// A point's last direction, which it often keeps.
  struct Panned {
    Direction direction{NAN, NAN};
    Taps taps;
  };

  InstrumentContext context_;
  std::vector<Panned> panned_{1024};
  const FernTable& table_ = table();
  GrainPool pool_;
  Metronome clock_;
  Random random_;
  size_t next_point_ = 0;
  float density_ = 0;
  float loudness_ = 1;
};

}  // namespace weft::fern
