#pragma once

#include "dsp/spectrum.h"
#include "instruments/voice_panner.h"
#include "instruments/washi/table.h"

namespace weft::washi {

/// Analyses washi's source, and also plays it if it is a recorded sound.
class SourceAnalyser {
 public:
  explicit SourceAnalyser(const InstrumentContext& context)
      : context_(context), panner_(context, table_, {0}) {}

  void update(bool restart);
  /// Advances playback by `frames`, and adds it to `out` unless that is null.
  void play(Channel* out, int frames);
  /// Updates `spectrum` from the source's latest samples. Returns the intensity: the amplitude of the
  /// strongest bin within `bandwidth` of `frequency`.
  float analyse();
  [[nodiscard]] std::span<const float> spectrum() const { return spectrum_; }

 private:
  const WashiTable& table_ = table();
  InstrumentContext context_;
  VoicePanner panner_;
  AssetPtr source_;
  size_t position_frames_ = 0;
  bool changing_source_ = false;
  float fade_gain_ = 1;
  Channel voice_;
  AudioTap playback_tap_;
  SpectrumAnalyser spectrum_analyser_{AudioTap::kFrames};
  std::span<const float> spectrum_ = spectrum_analyser_.analyse(playback_tap_.ring);
};

}  // namespace weft::washi
