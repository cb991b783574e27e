#pragma once

#include "dsp/fft.h"
#include "instruments/sonagram/axis.h"
#include "instruments/sonagram/layers.h"
#include "instruments/sonagram/overlap.h"
#include "instruments/sonagram/playhead.h"

namespace weft::sonagram {

/// Plays each column of transients as the impulse whose phases all line up at the column's time. Half of
/// such an impulse comes before that time, so a scout runs ahead of the playhead.
class Clicks {
 public:
  explicit Clicks(double sample_rate);

  /// Adds the strongest click that the scout meets in the next `frames`. `axis` is in cycles per frame.
  void render(const Layers& layers, const Axis& axis, const Playhead& playhead, float gain, Overlap& out,
              int frames);
  /// Calls the scout back: the playhead has jumped or turned.
  void restart(const Playhead& playhead) { scout_ = playhead.place; }
  void wrap(double laps) { scout_ -= laps; }

 private:
  /// Into `frame_`, with `energy` unless that would take its peak too high.
  void shape_impulse(std::span<const float> column, const Axis& axis, double energy);

  int size_;
  RealFft fft_;
  std::vector<float> window_, frame_, power_;
  std::vector<Complex> bins_;
  double scout_ = 0;
};

}  // namespace weft::sonagram
