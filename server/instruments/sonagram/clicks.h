#pragma once

#include "dsp/fft.h"
#include "instruments/sonagram/frequency_axis.h"
#include "instruments/sonagram/layers.h"
#include "instruments/sonagram/overlap_add.h"
#include "instruments/sonagram/playhead.h"

namespace weft::sonagram {

/// Plays each column of transients as a linear-phase impulse centred on the column's time. Half of such an
/// impulse comes before that time, so columns are read at a look-ahead position in front of the playhead.
class Clicks {
 public:
  explicit Clicks(double sample_rate);

  /// Adds the strongest click that the look-ahead passes in the next `frames`. `axis` is in cycles per frame.
  void render(const Layers& layers, const FrequencyAxis& axis, const Playhead& playhead, float gain,
              OverlapAddBuffer& out, int frames);
  /// Resets the look-ahead. Call it when the playhead jumps or reverses.
  void restart(const Playhead& playhead) { lookahead_ = playhead.position; }
  /// Keeps the look-ahead in step when the playhead wraps round.
  void wrap(double laps) { lookahead_ -= laps; }

 private:
  /// Writes the column's impulse to `frame_`, with the given `energy`, or less if its peak would exceed
  /// kHighestPeak.
  void shape_impulse(std::span<const float> column, const FrequencyAxis& axis, double energy);

  int size_;
  RealFft fft_;
  std::vector<float> window_, frame_, power_;
  std::vector<Complex> bins_;
  double lookahead_ = 0;
};

}  // namespace weft::sonagram
