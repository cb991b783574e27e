#include "instruments/string/filter_bank.h"

#include <algorithm>
#include <utility>

namespace weft::string {
namespace {

/// The RMS of noise with every band fully open.
constexpr float kOpenRms = 0.25F;
/// Bands follow their masses with this time constant, so that a pluck is no click.
constexpr double kFollowSeconds = 0.008;
/// After this long, a band that was told to close has.
constexpr double kClosingSeconds = 10 * kFollowSeconds;
constexpr double kRetuneSeconds = 0.04;
constexpr double kLoopFadeSeconds = 0.005;

}  // namespace

FilterBank::FilterBank(const InstrumentContext& context)
    : context_(context), placement_(context, table_, Placement::bank_places()) {}

void FilterBank::update(bool restart) {
  const Values& values = context_.values;
  placement_.update();
  if (restart) bank_.seed(values.count(table_.seed));
  if (values.changed(table_.masses, table_.frequency, table_.q)) tune(source_ ? 0 : 1);
  if (!source_) source_ = values.shared_asset(table_.source);
  if (source_ != values.shared_asset(table_.source) && !std::exchange(swapping_, true))
    leaving_.start(kClosingSeconds * context_.sample_rate);
}

void FilterBank::tune(double share) {
  const Values& values = context_.values;
  const int masses = values.count(table_.masses);
  const std::array wanted = {values(table_.frequency, 0), values(table_.frequency, 1), values(table_.q)};
  retuning_ = false;
  for (size_t i = 0; i < tuning_.size(); ++i) {
    const double gap = std::log(wanted[i]) - tuning_[i];
    retuning_ = retuning_ || std::abs(gap) > 1e-5;
    tuning_[i] += share * gap;
  }
  const double q = std::exp(tuning_[2]);
  const double spacing = (tuning_[1] - tuning_[0]) / std::max(masses - 1, 1);
  const double ratio = std::exp(spacing);
  double centre = std::exp(tuning_[0]) / context_.sample_rate;
  for (int k = 0; k < masses; ++k, centre *= ratio) {
    bank_.centre[k] = static_cast<float>(centre);
    bank_.width[k] = static_cast<float>(centre / q);
  }
  // Narrow bands leave gaps, and pass that share of a sound's power. Overlapping ones add in amplitude.
  const double gaps = std::max(std::abs(spacing) * q * 2 / kPi, 1.0 / masses);
  make_up_ = static_cast<float>(gaps < 1 ? gaps : std::min(std::sqrt(gaps), 4.0));
  if (masses < sounding_) dropping_.start(kClosingSeconds * context_.sample_rate);
  sounding_ = std::max(sounding_, masses);
}

const float* FilterBank::next_input(int frames) {
  const auto& sound = static_cast<const Sound&>(*source_);
  if (sound.kind == Sound::Kind::kNoise) return nullptr;
  // The head stands at least a quantum behind the start of the present one.
  if (sound.kind == Sound::Kind::kLive) return context_.input.from(frame_ - 2 * kQuantumFrames);
  const auto fade_frames = static_cast<float>(kLoopFadeSeconds * context_.sample_rate);
  for (int i = 0; i < frames; ++i, ++loop_frame_) {
    if (loop_frame_ >= sound.frames()) loop_frame_ = 0;
    const auto from_edge = static_cast<float>(std::min(loop_frame_, sound.frames() - loop_frame_));
    looped_[i] = sound.samples()[loop_frame_] * std::min(from_edge / fade_frames, 1.0F);
  }
  return looped_.data();
}

void FilterBank::render(std::span<const double> shape, Channel* out, int frames) {
  if (retuning_) tune(frames / (frames + kRetuneSeconds * context_.sample_rate));
  if (swapping_ && leaving_.take(frames) == 1) {
    source_ = context_.values.shared_asset(table_.source);
    swapping_ = false;
    loop_frame_ = 0;
    bank_.clear();
  }
  // Spans follow each other without a gap, so this only finds its place once.
  frame_ = std::clamp(frame_, context_.input.head() + kQuantumFrames,
                      context_.input.head() + 2 * kQuantumFrames - frames);
  const float* input = next_input(frames);
  frame_ += frames;
  if (out == nullptr) return;

  const auto masses = static_cast<int>(shape.size());
  const float open = input != nullptr ? make_up_ : kOpenRms / std::sqrt(static_cast<float>(masses));
  for (int k = 0; k < sounding_; ++k) {
    const bool heard = k < masses && !swapping_ && bank_.centre[k] < BandBank::kHighestCentre;
    // Past 1 a band opens ever more slowly, up to twice as far.
    const auto size = static_cast<float>(heard ? std::abs(shape[k]) : 0);
    bank_.amplitude[k] = open * (size <= 1 ? size : 2 - 1 / size);
  }
  groups_.clear();
  bank_.render(sounding_, static_cast<float>(frames / (frames + kFollowSeconds * context_.sample_rate)),
               groups_, frames, input);
  placement_.add(groups_, sounding_, out, frames);
  if (dropping_.take(frames) == 1) sounding_ = masses;
}

}  // namespace weft::string
