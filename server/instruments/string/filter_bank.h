#pragma once

#include "dsp/band_bank.h"
#include "instruments/source_reader.h"
#include "instruments/string/table.h"
#include "instruments/voice_panner.h"

namespace weft::string {

/// The string's sound: one band-pass filter for each mass, whose gain follows that mass's displacement.
class FilterBank {
 public:
  explicit FilterBank(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update(bool restart);
  void render(std::span<const double> shape, Channel* out, int frames);

 private:
  /// Moves the tuning `fraction` of the way to the parameters' values.
  void tune(double fraction);

  InstrumentContext context_;
  const StringTable& table_ = table();
  BandBank bank_{kMaxMasses};
  VoicePanner panner_;
  GroupFrames groups_;
  SourcePlayback playback_;  ///< it fades out before a new source replaces it
  RampTimer source_fade_;
  bool changing_source_ = false;
  Channel input_;
  /// The logarithms of LO, HI and q, so that smoothing sweeps evenly in pitch.
  std::array<double, 3> log_tuning_{};
  bool retuning_ = false;
  float make_up_gain_ = 1;
  int sounding_count_ = 0;  ///< above the number of masses while removed bands fade out
  RampTimer removed_bands_fade_;
};

}  // namespace weft::string
