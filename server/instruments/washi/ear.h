#pragma once

#include "dsp/spectrum.h"
#include "instruments/placement.h"
#include "instruments/washi/table.h"

namespace weft::washi {

/// Plays the source if it is a sound, and analyses it whatever it is.
class Ear {
 public:
  explicit Ear(const InstrumentContext& context) : context_(context), placement_(context, table_, {0}) {}

  void update(bool restart);
  /// `out` may be null.
  void play(Channel* out, int frames);
  /// Takes the spectrum of what has just been heard, and returns the intensity, as an amplitude.
  float listen();
  [[nodiscard]] std::span<const float> spectrum() const { return spectrum_; }

 private:
  const WashiTable& table_ = table();
  InstrumentContext context_;
  Placement placement_;
  AssetPtr playing_;
  size_t position_ = 0;
  bool changing_ = false;
  float fader_ = 1;
  Channel voice_;
  AudioTap played_;
  SpectrumAnalyser analyser_{AudioTap::kFrames};
  std::span<const float> spectrum_ = analyser_.analyse(played_.ring);
};

}  // namespace weft::washi
