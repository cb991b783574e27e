#pragma once

#include "dsp/band_bank.h"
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
  /// The next `frames` of the source. Null for noise, which each band generates for itself.
  const float* next_input(int frames);

  InstrumentContext context_;
  const StringTable& table_ = table();
  BandBank bank_{kMaxMasses};
  VoicePanner panner_;
  GroupFrames groups_;
  AssetPtr source_;  ///< the source that is playing; it fades out before a new one replaces it
  RampTimer source_fade_;
  bool changing_source_ = false;
  Channel looped_;
  size_t loop_frame_ = 0;
  int64_t frame_ = 0;
  /// The logarithms of LO, HI and q, so that smoothing sweeps evenly in pitch.
  std::array<double, 3> log_tuning_{};
  bool retuning_ = false;
  float make_up_gain_ = 1;
  int sounding_count_ = 0;  ///< above the number of masses while removed bands fade out
  RampTimer removed_bands_fade_;
};

}  // namespace weft::string
