#pragma once

#include <vector>

#include "dsp/partial_bank.h"
#include "instruments/voice_panner.h"
#include "instruments/voter/table.h"

namespace weft::voter {

/// The voter's sound: histogram bins as the amplitudes of tuned partials, under a note envelope.
class Partials {
 public:
  explicit Partials(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update();

  /// Call after each generation: the amplitudes move to its histogram over the coming period.
  void follow_generation(const Model& model);
  /// Call after a refill or a paint: the amplitudes cross-fade to the new histogram.
  void cross_fade_to(const Model& model);

  void start_note(float velocity);
  void end_note();

  /// `phase` is the fraction of the generation's period that has passed at the end of the span.
  void render(float phase, Channel* out, int frames);

 private:
  [[nodiscard]] double frequency_hz(int partial) const;
  void retune();
  void begin_fade();
  float next_envelope(int frames);

  InstrumentContext context_;
  const VoterTable& table_ = table();
  PartialBank bank_{kMaxColours};
  VoicePanner panner_;
  GroupFrames groups_;

  int colours_ = 0;
  int sounding_count_ = 0;  ///< above `colours_` while removed partials fade out
  std::vector<float> previous_bins_, next_bins_;
  std::vector<float> weight_;
  std::vector<float> amplitudes_;  ///< smoothed, before the envelope is applied
  std::vector<float> target_frequencies_;
  RampTimer fade_;
  RampTimer portamento_;

  float envelope_ = 0;
  float envelope_target_ = 0;
  RampTimer envelope_ramp_;
};

}  // namespace weft::voter
