#pragma once

#include "dsp/fft.h"
#include "instruments/sonagram/griffin_lim.h"
#include "instruments/sonagram/overlap.h"
#include "instruments/sonagram/playhead.h"

namespace weft::sonagram {

/// Plays a rendition at any speed and pitch: a phase vocoder whose neighbouring bins are locked together.
/// At its own speed and pitch it gives the rendition itself. Only the constructor allocates.
class Vocoder {
 public:
  explicit Vocoder(double sample_rate);

  /// Adds the frames that start in the next `frames`. With no rendition, it lets the last ones ring out.
  void render(const Rendition* rendition, const Playhead& playhead, double ratio, Overlap& out, int frames);
  /// The next frame takes the rendition's own phases.
  void restart() { fresh_ = true; }

 private:
  void analyse(const float* samples, double centre, double ratio, std::vector<Complex>& bins);
  void synthesise(const Rendition& rendition, double place, double ratio);

  int size_;
  RealFft fft_;
  std::vector<float> window_, frame_;
  std::vector<Complex> ahead_, behind_, heard_;
  int frames_to_hop_ = 0;
  bool fresh_ = true;
};

}  // namespace weft::sonagram
