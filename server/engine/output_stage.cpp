#include "engine/output_stage.h"

#include <algorithm>

#include "dsp/mixing.h"

namespace weft {

OutputStage::OutputStage(const Layout& layout, double sample_rate)
    : subwoofers_(layout.subwoofers()),
      decoder_(layout.make_decoder(sample_rate)),
      output_(layout.channels()) {}

void OutputStage::feed_subwoofers(Bus& buses, const Controls& controls) {
  if (subwoofers_.empty() || (controls.sub_amplitude_from == 0 && controls.sub_amplitude_to == 0)) return;
  Channel bass;
  for (int bus = 0; bus < std::ssize(buses); ++bus) {
    if (std::count(subwoofers_.begin(), subwoofers_.end(), bus) == 0)
      add_ramped(buses[bus].data(), bass.data(), kQuantumFrames, 1, 1);
  }
  for (Butterworth& filter : crossover_)
    filter.low_pass(bass.data(), kQuantumFrames, controls.crossover_per_frame);
  for (const int bus : subwoofers_)
    add_ramped(bass.data(), buses[bus].data(), kQuantumFrames, controls.sub_amplitude_from,
               controls.sub_amplitude_to);
}

void OutputStage::process(Bus& buses, const Controls& controls) {
  feed_subwoofers(buses, controls);
  if (decoder_) {
    decoder_->decode(buses, output_);
  } else {
    output_.swap(buses);
  }
  const Channel fader = controls.fader;  // a local cannot overlap the bus, so the loop vectorises
  for (Channel& channel : output_) {
    for (int i = 0; i < kQuantumFrames; ++i) channel[i] *= fader[i];
  }
}

}  // namespace weft
