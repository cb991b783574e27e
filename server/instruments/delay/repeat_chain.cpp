#include "instruments/delay/repeat_chain.h"

#include "dsp/mixing.h"

namespace weft::delay {
namespace {

constexpr double kCrossfadeSeconds = 0.04;
/// To save memory, only repeats within this time of the dry sound have a stage of their own.
constexpr double kChainMs = 32000;
/// The cutoff is this over the square of `damping`.
constexpr double kFullDampingHz = 500;
/// With full feedback a steady source would pile up without end, so what goes round again is clipped here.
constexpr float kLoopCeiling = 4;
/// -140 dB
constexpr float kSilence = 1e-7F;

double longest_time_ms(size_t stage) {
  return std::min<double>(kLongestTimeMs, kChainMs / static_cast<double>(stage + 1));
}

/// The stage that the last of `count` feeds. Stage 0 is only for the source.
size_t loop_start(size_t count, double rotate_deg) {
  const auto error_deg = [&](size_t stage) {
    return std::abs(wrap_degrees(static_cast<double>(count - stage) * rotate_deg));
  };
  size_t best = 1;
  for (size_t stage = 2; stage < count; ++stage) {
    if (error_deg(stage) < error_deg(best)) best = stage;
  }
  return best;
}

}  // namespace

RepeatChain::RepeatChain(double sample_rate)
    : sample_rate_(sample_rate), crossfade_(kCrossfadeSeconds * sample_rate), tail_reset_(sample_rate) {
  for (size_t stage = 0; stage < kStages; ++stage)
    stages_.push_back({DelayLine(static_cast<int>(longest_time_ms(stage) * sample_rate / 1000) + 2)});
}

void RepeatChain::reset() {
  if (settings_) tail_reset_.request(settings_->latency_frames);
}

void RepeatChain::retune(const Settings& settings) {
  if (settings_) crossfade_.start();
  settings_ = settings;
  size_t count = kStages;
  while (settings.time_ms > longest_time_ms(count - 1)) --count;

  // Rounding each repeat's own time, rather than the gap, keeps the errors from adding up.
  const auto frame_of = [&](size_t repeat) {
    return static_cast<int>(
        std::lround(static_cast<double>(repeat) * settings.time_ms * sample_rate_ / 1000));
  };
  const double time_constant_frames =
      settings.damping * settings.damping * sample_rate_ / (2 * kPi * kFullDampingHz);
  stages_[0].tap.move_to(std::max(frame_of(1) - settings.latency_frames, 0), 1);
  for (size_t k = 1; k < kStages; ++k) {
    DelayTap& tap = stages_[k].tap;
    tap.move_to(k < count ? frame_of(k + 1) - frame_of(k) : kQuantumFrames,
                k < count ? settings.feedback : 0);
    damping_.move_to(k, time_constant_frames);
  }
  const size_t first_in_loop = loop_start(count, settings.rotate_deg);
  for (size_t k = 0; k < kStages; ++k) {
    stages_[k].old_next = stages_[k].new_next;
    stages_[k].new_next = k + 1 < count ? k + 1 : first_in_loop;
  }
}

void RepeatChain::feed_stages(Crossfade::Shares shares, int frames) {
  for (Channel& feed : feeds_) feed.clear();
  for (size_t k = 0; k < kStages; ++k) {
    const Stage& stage = stages_[k];
    add_ramped(repeats_[k].data(), feeds_[stage.new_next].data(), frames, shares.before, shares.after);
    if (shares.before < 1)
      add_ramped(repeats_[k].data(), feeds_[stage.old_next].data(), frames, 1 - shares.before,
                 1 - shares.after);
  }
  for (float& sample : feeds_[stages_.back().new_next].samples)
    sample = std::clamp(sample, -kLoopCeiling, kLoopCeiling);
  for (size_t k = 1; k < kStages; ++k) stages_[k].line.write(feeds_[k], frames);
}

std::span<const Channel> RepeatChain::process(const Settings& settings, const Channel& in, int frames) {
  if (!crossfade_.running() && settings != settings_) retune(settings);
  const Crossfade::Shares shares = crossfade_.advance(frames);
  if (tail_reset_.advance(frames, stages_[0].line)) {
    for (size_t k = 1; k < kStages; ++k) stages_[k].line.clear();
    damping_.clear();
  }

  stages_[0].line.write(in, frames);
  stages_[0].tap.read_after_write(stages_[0].line, repeats_[0], frames, shares);
  for (size_t k = 1; k < kStages; ++k)
    stages_[k].tap.read_before_write(stages_[k].line, repeats_[k], frames, shares);
  damping_.process(repeats_, frames, shares);
  tail_reset_.fade(repeats_, frames);
  feed_stages(shares, frames);

  size_t count = kStages;
  while (count > 0 && measure_energy(repeats_[count - 1], frames).peak < kSilence) --count;
  return std::span(repeats_).first(count);
}

}  // namespace weft::delay
