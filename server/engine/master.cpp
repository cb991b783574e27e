#include "engine/master.h"

namespace weft {
namespace {

constexpr double kClosingSeconds = 0.1;

}  // namespace

const MasterTable& master_table() {
  static const MasterTable instance;
  return instance;
}

Master::Master(int channels, double sample_rate)
    : Unit(Values(master_table()), sample_rate),
      limiter_(channels, sample_rate),
      meters_(channels, Meter(sample_rate)),
      recent_(MasterTable::kSpectrumFrames) {
  start(0);
}

// The instruments may not have reached this span yet, so only the fader's curve is drawn.
void Master::render(int offset, int frames, Buses& /*buses*/) {
  if (closing_)
    farewell_ = std::max(farewell_ - static_cast<float>(frames / (kClosingSeconds * sample_rate_)), 0.0F);
  const float to = amplitude_of_db(values_(table_.gain)) * farewell_;
  const float from = heard() ? amplitude_ : to;
  const float slope = (to - from) / static_cast<float>(frames);
  for (int i = 0; i < frames; ++i) fader_[offset + i] = from + slope * static_cast<float>(i + 1);
  amplitude_ = to;
}

void Master::finish(Bus& mix) {
  const Channel fader = fader_;  // a local cannot overlap the bus, so the loop vectorises
  for (Channel& channel : mix) {
    for (int i = 0; i < kQuantumFrames; ++i) channel[i] *= fader[i];
  }
  limiter_.process(mix, values_.on(table_.limiter));

  float* sum = &recent_[quanta_++ * kQuantumFrames % recent_.size()];
  std::fill_n(sum, kQuantumFrames, 0);
  for (size_t channel = 0; channel < mix.size(); ++channel) {
    meters_[channel].add(measure_energy(mix[channel], kQuantumFrames), kQuantumFrames);
    add_ramped(mix[channel].data(), sum, kQuantumFrames, 1, 1);
  }
}

uint64_t Master::capture(Stream stream, std::vector<float>& values) {
  if (stream == table_.level) {
    for (const Meter& meter : meters_) values.insert(values.end(), {meter.rms(), meter.peak()});
  } else {
    const std::span<const float> bins = analyser_.analyse(recent_, quanta_ * kQuantumFrames);
    values.insert(values.end(), bins.begin(), bins.end());
  }
  return quanta_;
}

}  // namespace weft
