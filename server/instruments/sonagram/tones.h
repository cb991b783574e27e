#pragma once

#include "dsp/band_bank.h"
#include "dsp/partial_bank.h"
#include "instruments/sonagram/frequency_axis.h"
#include "instruments/sonagram/layers.h"
#include "instruments/sonagram/playhead.h"
#include "instruments/timing.h"
#include "media/scale.h"

namespace weft::sonagram {

/// The column of `plane` under `playhead`, interpolated, times `gain`.
void read_column(const Plane& plane, const Playhead& playhead, float gain, std::span<float> out);

/// The sonagram's sustained sound: rows played as partials and as bands of noise. Only the constructor
/// allocates.
class Tones {
 public:
  /// What to play. Amplitudes are of the plane times its gain.
  struct Source {
    const Plane& sines;
    float sine_gain;
    const Plane& noise;
    float noise_gain;
  };

  explicit Tones(double sample_rate);

  void seed(uint64_t seed) { bands_.seed(seed); }
  /// `axis` is in cycles per frame. With a `scale`, the partials are its degrees from the bottom of the axis.
  void tune(const Layers& layers, const FrequencyAxis& axis, const Scale* scale);
  /// Call when the amplitudes are about to jump, to fade to the new ones instead.
  void cross_fade() { fade_.start(fade_frames_); }
  void render(const Source& source, const Playhead& playhead, GroupFrames& out, int frames);

 private:
  void render_partials(const Source& source, const Playhead& playhead, float fraction, GroupFrames& out,
                       int frames);

  double fade_frames_;
  PartialBank partials_{kMaxRows};
  BandBank bands_{kMaxNoiseBands};
  std::vector<float> target_frequencies_, column_, target_amplitudes_;
  int partial_count_ = 0;  ///< below the number of rows where a scale has fewer degrees
  int band_count_ = 0;
  int sounding_partials_ = 0;  ///< above the counts while removed voices fade out
  int sounding_bands_ = 0;
  RampTimer fade_;
  RampTimer portamento_;
};

}  // namespace weft::sonagram
