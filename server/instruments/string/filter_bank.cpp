#include "instruments/string/filter_bank.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"

namespace weft::string {
namespace {

/// The RMS of the output with noise as the source and every band at full gain.
constexpr float kFullRms = 0.25F;
/// Band gains follow their masses with this time constant, so that a pluck does not click.
constexpr double kFollowSeconds = 0.008;
/// The time for a band to fade to silence.
constexpr double kFadeOutSeconds = 10 * kFollowSeconds;
constexpr double kRetuneSeconds = 0.04;

}  // namespace

FilterBank::FilterBank(const InstrumentContext& context)
    : context_(context), panner_(context, table_, VoicePanner::bank_positions()) {}

void FilterBank::update(bool restart) {
  const Values& values = context_.values;
  panner_.update();
  if (restart) bank_.seed(values.count(table_.seed));
  if (values.changed(table_.masses, table_.frequency, table_.q)) tune(playback_.source ? 0 : 1);
  if (!playback_.source) playback_ = {values.shared_asset(table_.source)};
  if (!playback_.sound().same_source(*values.asset<Sound>(table_.source)) &&
      !std::exchange(changing_source_, true))
    source_fade_.start(kFadeOutSeconds * context_.sample_rate);
}

void FilterBank::tune(double fraction) {
  const Values& values = context_.values;
  const int masses = values.count(table_.masses);
  const std::array wanted = {values(table_.frequency, 0), values(table_.frequency, 1), values(table_.q)};
  retuning_ = false;
  for (size_t i = 0; i < log_tuning_.size(); ++i) {
    const double gap = std::log(wanted[i]) - log_tuning_[i];
    retuning_ = retuning_ || std::abs(gap) > 1e-5;
    log_tuning_[i] += fraction * gap;
  }
  const double q = std::exp(log_tuning_[2]);
  const double spacing = (log_tuning_[1] - log_tuning_[0]) / std::max(masses - 1, 1);
  const double ratio = std::exp(spacing);
  double centre = std::exp(log_tuning_[0]) / context_.sample_rate;
  for (int k = 0; k < masses; ++k, centre *= ratio) {
    bank_.centre[k] = static_cast<float>(centre);
    bank_.width[k] = static_cast<float>(centre / q);
  }
  // Make-up gain. `spacing_ratio` is the bands' spacing over their noise bandwidth. Above 1 they leave gaps
  // and pass 1 / `spacing_ratio` of the power; below 1 they overlap and add in amplitude.
  const double spacing_ratio = std::max(std::abs(spacing) * q * 2 / kPi, 1.0 / masses);
  make_up_gain_ =
      static_cast<float>(spacing_ratio < 1 ? spacing_ratio : std::min(std::sqrt(spacing_ratio), 4.0));
  if (masses < sounding_count_) removed_bands_fade_.start(kFadeOutSeconds * context_.sample_rate);
  sounding_count_ = std::max(sounding_count_, masses);
}

void FilterBank::render(std::span<const double> shape, Channel* out, int frames) {
  WEFT_ASSERT(std::ssize(shape) <= kMaxMasses);
  if (retuning_) tune(frames / (frames + kRetuneSeconds * context_.sample_rate));
  if (changing_source_ && source_fade_.advance(frames) == 1) {
    playback_ = {context_.values.shared_asset(table_.source)};
    changing_source_ = false;
    bank_.clear();
  }
  // Each band generates noise for itself.
  const float* input = playback_.sound().kind == Sound::Kind::kNoise ? nullptr : input_.data();
  if (input != nullptr) playback_.read(context_, input_, frames);
  if (out == nullptr) return;

  const auto masses = static_cast<int>(shape.size());
  const float full_gain = input != nullptr ? make_up_gain_ : kFullRms / std::sqrt(static_cast<float>(masses));
  for (int k = 0; k < sounding_count_; ++k) {
    const bool audible = k < masses && !changing_source_ && bank_.centre[k] < BandBank::kHighestCentre;
    // Soft saturation: above a displacement of 1, the gain approaches 2.
    const auto displacement = static_cast<float>(audible ? std::abs(shape[k]) : 0);
    bank_.amplitude[k] = full_gain * (displacement <= 1 ? displacement : 2 - 1 / displacement);
  }
  groups_.clear();
  bank_.render(sounding_count_, static_cast<float>(frames / (frames + kFollowSeconds * context_.sample_rate)),
               groups_, frames, input);
  panner_.add(groups_, sounding_count_, out, frames);
  if (removed_bands_fade_.advance(frames) == 1) sounding_count_ = masses;
}

}  // namespace weft::string
