#pragma once

#include "dsp/fft.h"
#include "instruments/sonagram/griffin_lim.h"
#include "instruments/sonagram/overlap_add.h"
#include "instruments/sonagram/playhead.h"

namespace weft::sonagram {

/// Plays a reconstruction at any speed and pitch, with neighbouring bins locked in phase. At the original
/// speed and pitch, the output is the reconstruction itself. Only the constructor allocates.
class PhaseVocoder {
 public:
  explicit PhaseVocoder(double sample_rate);

  /// Adds the FFT frames that start in the next `frames`. With no reconstruction, it lets the last ones ring
  /// out.
  void render(const Reconstruction* reconstruction, const Playhead& playhead, double ratio,
              OverlapAddBuffer& out, int frames);
  /// Makes the next FFT frame use the reconstruction's own phases.
  void restart() { reset_phases_ = true; }

 private:
  void analyse(const float* samples, double centre, double ratio, std::vector<Complex>& bins);
  void synthesise(const Reconstruction& reconstruction, double position, double ratio);

  int size_;
  RealFft fft_;
  std::vector<float> window_, frame_;
  std::vector<Complex> current_bins_, previous_bins_, output_bins_;
  int frames_to_hop_ = 0;
  bool reset_phases_ = true;
};

}  // namespace weft::sonagram
