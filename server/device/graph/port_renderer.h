#pragma once

#include <algorithm>
#include <vector>

#include "base/limits.h"
#include "device/audio_link.h"

namespace weft {

/// Renders into ports, which have a buffer each, from a link, which wants them interleaved. Only the
/// constructor allocates.
class PortRenderer {
 public:
  /// The live inputs are the last `inputs` of the `input_ports`.
  PortRenderer(AudioLink& link, int input_ports, int inputs)
      : output_buffers(link.channels()),
        input_buffers(input_ports),
        link_(link),
        inputs_(std::min(inputs, input_ports)),
        in_(size_t{limits::kMaxBlockFrames} * inputs_),
        out_(size_t{limits::kMaxBlockFrames} * link.channels()) {}

  /// Set these for each cycle. A null buffer is silence, or is skipped.
  std::vector<float*> output_buffers;
  std::vector<const float*> input_buffers;

  void render(int frames, std::optional<double> cycle_age_seconds) {
    for (int done = 0; done < frames; done += limits::kMaxBlockFrames) {
      const int count = std::min(frames - done, limits::kMaxBlockFrames);
      for (int input = 0; input < inputs_; ++input) {
        const float* port = input_buffers[input_buffers.size() - inputs_ + input];
        for (int i = 0; i < count; ++i) in_[i * inputs_ + input] = port != nullptr ? port[done + i] : 0;
      }
      link_.render({{in_.data(), inputs_}, out_.data(), count, done == 0 ? cycle_age_seconds : std::nullopt});
      const size_t channels = output_buffers.size();
      for (size_t channel = 0; channel < channels; ++channel) {
        float* port = output_buffers[channel];
        for (int i = 0; port != nullptr && i < count; ++i) port[done + i] = out_[i * channels + channel];
      }
    }
  }

 private:
  AudioLink& link_;
  int inputs_;
  std::vector<float> in_, out_;
};

}  // namespace weft
