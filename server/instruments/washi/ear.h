#pragma once

#include "dsp/spectrum.h"
#include "instruments/placement.h"
#include "instruments/washi/table.h"

namespace weft::washi {

/// Plays the source if it is a sound, and analyses it whatever it is.
class Ear {
 public:
  explicit Ear(const Setting& setting) : setting_(setting), placement_(setting, table_, {0}) {}

  void update(bool restart);
  /// `out` may be null.
  void play(Channel* out, int frames);
  /// Takes the spectrum of what has just been heard, and returns the intensity, as an amplitude.
  float listen();
  [[nodiscard]] std::span<const float> spectrum() const { return spectrum_; }

 private:
  const WashiTable& table_ = table();
  Setting setting_;
  Placement placement_;
  AssetPtr playing_;
  size_t position_ = 0;
  bool changing_ = false;
  float fader_ = 1;
  Channel voice_;
  Echo played_;
  SpectrumAnalyser analyser_{Echo::kFrames};
  std::span<const float> spectrum_ = analyser_.analyse(played_.ring);
};

}  // namespace weft::washi
