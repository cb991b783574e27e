#include "engine/master.h"

#include <utility>

namespace weft {
namespace {

constexpr double kFadeOutSeconds = 0.1;

}  // namespace

const MasterTable& master_table() {
  static const MasterTable instance;
  return instance;
}

Master::Master(const Layout& layout, double sample_rate)
    : Unit(Values(master_table()), sample_rate),
      test_(layout, sample_rate),
      subwoofers_(layout.subwoofers()),
      decoder_(layout.make_decoder(sample_rate)),
      output_(layout.channels()),
      limiter_(layout.channels(), sample_rate),
      meters_(layout.channels(), Meter(sample_rate)),
      recent_(MasterTable::kSpectrumFrames) {
  start(0);
}

const char* Master::act(Action action, std::span<const float> arguments) {
  if (action == table_.test) {
    test_.play(1, test_.speaker_count());
    return nullptr;
  }
  const auto speaker = static_cast<int>(arguments[0]);
  if (speaker > 0 && !test_.has_speaker(speaker)) return "the layout has no speaker on that channel";
  test_.play(std::max(speaker, 1), speaker);
  return nullptr;
}

// The instruments may not have rendered this span yet. So only work out the fader's gains, for `finish` to
// apply.
void Master::render(int offset, int frames, Bus& mix) {
  if (closing_)
    fade_out_gain_ =
        std::max(fade_out_gain_ - static_cast<float>(frames / (kFadeOutSeconds * sample_rate_)), 0.0F);
  const float to = amplitude_of_db(values_(table_.gain)) * fade_out_gain_;
  const float from = has_rendered() ? amplitude_ : to;
  const float slope = (to - from) / static_cast<float>(frames);
  for (int i = 0; i < frames; ++i) fader_[offset + i] = from + slope * static_cast<float>(i + 1);
  amplitude_ = to;
  test_.add_to(mix, offset, frames);
}

void Master::feed_subwoofers(Bus& mix) {
  const float from = std::exchange(sub_amplitude_, amplitude_of_db(values_(table_.sub_gain)));
  if (subwoofers_.empty() || (from == 0 && sub_amplitude_ == 0)) return;
  Channel bass;
  for (int bus = 0; bus < std::ssize(mix); ++bus) {
    if (std::count(subwoofers_.begin(), subwoofers_.end(), bus) == 0)
      add_ramped(mix[bus].data(), bass.data(), kQuantumFrames, 1, 1);
  }
  for (Butterworth& filter : crossover_)
    filter.low_pass(bass.data(), kQuantumFrames, values_(table_.sub_crossover) / sample_rate_);
  for (const int bus : subwoofers_)
    add_ramped(bass.data(), mix[bus].data(), kQuantumFrames, from, sub_amplitude_);
}

void Master::finish(Bus& mix) {
  feed_subwoofers(mix);
  if (decoder_) {
    decoder_->decode(mix, output_);
  } else {
    output_.swap(mix);
  }
  const Channel fader = fader_;  // a local cannot overlap the bus, so the loop vectorises
  for (Channel& channel : output_) {
    for (int i = 0; i < kQuantumFrames; ++i) channel[i] *= fader[i];
  }
  limiter_.process(output_, values_.on(table_.limiter));

  float* sum = &recent_[quanta_++ * kQuantumFrames % recent_.size()];
  std::fill_n(sum, kQuantumFrames, 0);
  for (size_t channel = 0; channel < output_.size(); ++channel) {
    meters_[channel].add(measure_energy(output_[channel], kQuantumFrames), kQuantumFrames);
    add_ramped(output_[channel].data(), sum, kQuantumFrames, 1, 1);
  }
}

uint64_t Master::capture(Stream stream, std::vector<float>& values) {
  if (stream == table_.level) {
    for (const Meter& meter : meters_) values.insert(values.end(), {meter.rms(), meter.peak()});
  } else if (stream == table_.testing) {
    values.push_back(static_cast<float>(test_.speaker()));
  } else {
    const std::span<const float> bins = analyser_.analyse(recent_, quanta_ * kQuantumFrames);
    values.insert(values.end(), bins.begin(), bins.end());
  }
  return quanta_;
}

}  // namespace weft
