#pragma once

#include <vector>

#include "dsp/partial_bank.h"
#include "instruments/placement.h"
#include "instruments/voter/table.h"

namespace weft::voter {

/// The voter's sound: histogram bins as the amplitudes of tuned partials, under a note envelope.
class Partials {
 public:
  explicit Partials(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update();

  /// The model has made a generation: head for its histogram over the coming period.
  void follow(const Model& model);
  /// The grid was refilled or painted: cross-fade to its histogram.
  void jump(const Model& model);

  void start_note(float velocity);
  void end_note();

  /// `phase` is the share of the generation's period that has passed at the end of the span.
  void render(float phase, Channel* out, int frames);

 private:
  [[nodiscard]] double frequency_hz(int partial) const;
  void retune();
  void begin_fade();
  float next_envelope(int frames);

  InstrumentContext context_;
  const VoterTable& table_ = table();
  PartialBank bank_{kMaxColours};
  Placement placement_;
  GroupFrames groups_;

  int colours_ = 0;
  int sounding_ = 0;  ///< above `colours_` while dropped partials fade
  std::vector<float> from_, to_;
  std::vector<float> weight_;
  std::vector<float> heard_;  ///< before the envelope
  std::vector<float> tuned_;
  Transition fade_;
  Transition portamento_;

  float envelope_ = 0;
  float envelope_target_ = 0;
  Transition envelope_move_;
};

}  // namespace weft::voter
