#include "instruments/voter/partials.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace weft::voter {
namespace {

/// Long enough to hide a jump, and short enough to play.
constexpr double kJumpSeconds = 0.015;

}  // namespace

Partials::Partials(const InstrumentContext& context)
    : context_(context),
      placement_(context, table_, Placement::bank_places()),
      from_(kMaxColours),
      to_(kMaxColours),
      weight_(kMaxColours),
      heard_(kMaxColours),
      tuned_(kMaxColours) {
  // Scattered phases keep harmonics from lining up into pulses.
  Random random(0);
  for (int32_t& phase : bank_.phase) phase = static_cast<int32_t>(random.bits());
}

double Partials::frequency_hz(int partial) const {
  const Values& values = context_.values;
  const double fundamental = values(table_.fundamental);
  switch (values.choice<Tuning>(table_.tuning)) {
    case Tuning::kHarmonic:
      return fundamental * std::pow(partial + 1.0, values(table_.stretch));
    case Tuning::kBeats:
      return fundamental + partial * static_cast<double>(values(table_.detune));
    case Tuning::kList: {
      const std::span<const float> list = values.all(table_.frequencies);
      return static_cast<size_t>(partial) < list.size() ? list[partial] : 0;
    }
    case Tuning::kScale:
      return fundamental * values.asset<Scale>(table_.scale)->ratio(partial);
  }
  return 0;
}

void Partials::retune() {
  const std::span<const float> weights = context_.values.all(table_.weights);
  bool reweighted = false;
  for (int k = 0; k < colours_; ++k) {
    const double cycles = frequency_hz(k) / context_.sample_rate;
    const bool audible = cycles > 0 && cycles < PartialBank::kFadeEnd;
    const float given = static_cast<size_t>(k) < weights.size() ? weights[k] : 1;
    const float weight = audible ? given : 0;
    reweighted = reweighted || weight != weight_[k];
    weight_[k] = weight;
    if (audible) tuned_[k] = static_cast<float>(cycles);  // else it fades out where it stands
    if (heard_[k] == 0 || envelope_ == 0) bank_.frequency[k] = tuned_[k];
  }
  portamento_.start(kJumpSeconds * context_.sample_rate);
  if (reweighted) begin_fade();
}

void Partials::begin_fade() {
  if (envelope_ > 0) fade_.start(kJumpSeconds * context_.sample_rate);
}

void Partials::update() {
  placement_.update();
  if (context_.values.changed(table_.tuning, table_.fundamental, table_.stretch, table_.detune,
                              table_.frequencies, table_.scale, table_.weights)) {
    retune();
  }
}

void Partials::follow(const Model& model) {
  from_.swap(to_);
  for (int k = 0; k < colours_; ++k) to_[k] = model.bin(k);
}

void Partials::jump(const Model& model) {
  const int before = std::exchange(colours_, model.shape().colours);
  for (int k = 0; k < std::max(before, colours_); ++k) from_[k] = to_[k] = k < colours_ ? model.bin(k) : 0;
  sounding_ = std::max(sounding_, colours_);
  if (colours_ != before) retune();
  begin_fade();
}

void Partials::start_note(float velocity) {
  std::copy_n(tuned_.begin(), colours_, bank_.frequency.begin());
  envelope_target_ = velocity;
  envelope_move_.start(context_.values(table_.attack_time) * context_.sample_rate / 1000);
}

void Partials::end_note() {
  envelope_target_ = 0;
  envelope_move_.start(context_.values(table_.release_time) * context_.sample_rate / 1000);
}

float Partials::next_envelope(int frames) {
  float share = envelope_move_.take(frames);
  if (envelope_target_ == 0) share = 1 - (1 - share) * (1 - share);  // a parabola, which lands softly
  envelope_ = share == 1 ? envelope_target_ : mix(envelope_, envelope_target_, share);
  return envelope_;
}

void Partials::render(float phase, Channel* out, int frames) {
  const bool was_silent = envelope_ == 0;
  const float envelope = next_envelope(frames);
  if (out == nullptr || (was_silent && envelope == 0)) return bank_.silence(sounding_);

  const float fade = fade_.take(frames);

  const float from_share = (1 - phase) * fade;
  const float to_share = phase * fade;
  for (int k = 0; k < sounding_; ++k) {
    heard_[k] = heard_[k] * (1 - fade) + weight_[k] * (from_[k] * from_share + to_[k] * to_share);
    bank_.amplitude[k] = heard_[k] * envelope;
  }
  if (portamento_.running()) {
    const float share = portamento_.take(frames);
    for (int k = 0; k < colours_; ++k)
      bank_.frequency[k] = bank_.frequency[k] * (1 - share) + tuned_[k] * share;
  }
  groups_.clear();
  bank_.render(sounding_, groups_, frames);
  placement_.add(groups_, sounding_, out, frames);
  if (!fade_.running()) sounding_ = colours_;
}

}  // namespace weft::voter
