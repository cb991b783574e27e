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
      bus_count_(layout.buses()),
      stage_(layout, sample_rate),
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

// The instruments may not have rendered this span yet. So only work out the fader's gains, for `decode` to
// apply.
void Master::render(int offset, int frames, Bus& mix) {
  if (closing_)
    fade_out_gain_ =
        std::max(fade_out_gain_ - static_cast<float>(frames / (kFadeOutSeconds * sample_rate_)), 0.0F);
  const float to = amplitude_of_db(values_(table_.gain)) * fade_out_gain_;
  const float from = has_rendered() ? amplitude_ : to;
  const float slope = (to - from) / static_cast<float>(frames);
  for (int i = 0; i < frames; ++i) controls_.fader[offset + i] = from + slope * static_cast<float>(i + 1);
  amplitude_ = to;
  if (test_.add_to(mix, test_copy_, offset, frames)) test_copy_sounds_ = true;
}

std::optional<Bus> Master::take_test_copy() {
  if (!std::exchange(test_copy_sounds_, false)) return std::nullopt;
  return std::exchange(test_copy_, Bus(bus_count_));
}

void Master::decode(Bus& mix) {
  controls_.sub_amplitude_from =
      std::exchange(controls_.sub_amplitude_to, amplitude_of_db(values_(table_.sub_gain)));
  controls_.crossover_per_frame = values_(table_.sub_crossover) / sample_rate_;
  stage_.process(mix, controls_);
}

void Master::limit() {
  Bus& output = stage_.output();
  limiter_.process(output, values_.on(table_.limiter));

  float* sum = &recent_[quanta_++ * kQuantumFrames % recent_.size()];
  std::fill_n(sum, kQuantumFrames, 0);
  for (size_t channel = 0; channel < output.size(); ++channel) {
    meters_[channel].add(measure_energy(output[channel], kQuantumFrames), kQuantumFrames);
    add_ramped(output[channel].data(), sum, kQuantumFrames, 1, 1);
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
