#include "instruments/voter/partials.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace weft::voter {
namespace {

/// The time of cross-fades and of portamento: long enough not to click, and short enough to feel immediate.
constexpr double kCrossFadeSeconds = 0.015;

}  // namespace

Partials::Partials(const InstrumentContext& context)
    : context_(context),
      panner_(context, table_, VoicePanner::bank_positions()),
      previous_bins_(kMaxColours),
      next_bins_(kMaxColours),
      weight_(kMaxColours),
      amplitudes_(kMaxColours),
      target_frequencies_(kMaxColours) {
  // Random phases keep harmonics from lining up into pulses.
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
    if (audible)
      target_frequencies_[k] = static_cast<float>(cycles);  // otherwise it fades out at its old pitch
    if (amplitudes_[k] == 0 || envelope_ == 0) bank_.frequency[k] = target_frequencies_[k];
  }
  portamento_.start(kCrossFadeSeconds * context_.sample_rate);
  if (reweighted) begin_fade();
}

void Partials::begin_fade() {
  if (envelope_ > 0) fade_.start(kCrossFadeSeconds * context_.sample_rate);
}

void Partials::update() {
  panner_.update();
  if (context_.values.changed(table_.tuning, table_.fundamental, table_.stretch, table_.detune,
                              table_.frequencies, table_.scale, table_.weights)) {
    retune();
  }
}

void Partials::follow_generation(const Model& model) {
  previous_bins_.swap(next_bins_);
  for (int k = 0; k < colours_; ++k) next_bins_[k] = model.bin(k);
}

void Partials::cross_fade_to(const Model& model) {
  const int before = std::exchange(colours_, model.shape().colours);
  for (int k = 0; k < std::max(before, colours_); ++k)
    previous_bins_[k] = next_bins_[k] = k < colours_ ? model.bin(k) : 0;
  sounding_count_ = std::max(sounding_count_, colours_);
  if (colours_ != before) retune();
  begin_fade();
}

void Partials::start_note(float velocity) {
  std::copy_n(target_frequencies_.begin(), colours_, bank_.frequency.begin());
  envelope_target_ = velocity;
  envelope_ramp_.start(context_.values(table_.attack_time) * context_.sample_rate / 1000);
}

void Partials::end_note() {
  envelope_target_ = 0;
  envelope_ramp_.start(context_.values(table_.release_time) * context_.sample_rate / 1000);
}

float Partials::next_envelope(int frames) {
  float fraction = envelope_ramp_.advance(frames);
  // Parabolic, so that the release ends smoothly.
  if (envelope_target_ == 0) fraction = 1 - (1 - fraction) * (1 - fraction);
  envelope_ = fraction == 1 ? envelope_target_ : mix(envelope_, envelope_target_, fraction);
  return envelope_;
}

void Partials::render(float phase, Channel* out, int frames) {
  const bool was_silent = envelope_ == 0;
  const float envelope = next_envelope(frames);
  if (out == nullptr || (was_silent && envelope == 0)) return bank_.silence(sounding_count_);

  const float fade = fade_.advance(frames);

  const float previous_weight = (1 - phase) * fade;
  const float next_weight = phase * fade;
  for (int k = 0; k < sounding_count_; ++k) {
    amplitudes_[k] = amplitudes_[k] * (1 - fade) +
                     weight_[k] * (previous_bins_[k] * previous_weight + next_bins_[k] * next_weight);
    bank_.amplitude[k] = amplitudes_[k] * envelope;
  }
  if (portamento_.running()) {
    const float fraction = portamento_.advance(frames);
    for (int k = 0; k < colours_; ++k)
      bank_.frequency[k] = bank_.frequency[k] * (1 - fraction) + target_frequencies_[k] * fraction;
  }
  groups_.clear();
  bank_.render(sounding_count_, groups_, frames);
  panner_.add(groups_, sounding_count_, out, frames);
  if (!fade_.running()) sounding_count_ = colours_;
}

}  // namespace weft::voter
