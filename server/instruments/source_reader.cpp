#include "instruments/source_reader.h"

#include <algorithm>
#include <cmath>

namespace weft {
namespace {

constexpr float kTapLinearAmplitude = 2;
constexpr double kSourceFadeSeconds = 0.005;

/// Linear up to kTapLinearAmplitude, and from there smoothly toward twice that.
float saturate_tap(float sample) {
  const float size = std::max(std::abs(sample), kTapLinearAmplitude);
  const float share = kTapLinearAmplitude / size;
  return sample * share * (2 - share);
}

}  // namespace

Channel newest_quantum(const InstrumentContext& context, const Sound& live_source) {
  WEFT_ASSERT(live_source.is_live());
  Channel quantum;
  if (live_source.kind == Sound::Kind::kInput) {
    const LiveBuffer& input = context.inputs[live_source.input_index];
    std::copy_n(input.from(input.head() - kQuantumFrames), kQuantumFrames, quantum.data());
  } else {
    context.taps.add_newest_quantum(live_source.name, quantum);
    for (int i = 0; i < kQuantumFrames; ++i) quantum[i] = saturate_tap(quantum[i]);
  }
  return quantum;
}

void SourcePlayback::read(const InstrumentContext& context, Channel& out, int frames) {
  if (sound().is_live()) {
    std::copy_n(newest_quantum(context, sound()).data() + context.frame % kQuantumFrames, frames, out.data());
    return;
  }
  const std::span<const float> samples = sound().samples();
  const auto fade_frames = static_cast<float>(kSourceFadeSeconds * context.sample_rate);
  for (int i = 0; i < frames; ++i, ++loop_frame) {
    if (loop_frame >= samples.size()) loop_frame = 0;
    const auto from_edge = static_cast<float>(std::min(loop_frame, samples.size() - loop_frame));
    out[i] = samples[loop_frame] * std::min(from_edge / fade_frames, 1.0F);
  }
}

void SourceReader::update(bool restart) {
  const AssetPtr& wanted = context_.values.shared_asset(param_);
  if (!playback_.source) {
    playback_ = {wanted};
    gain_ = context_.frame == 0 ? 1 : 0;  // later, a live source may be sounding already
    return;
  }
  const bool rewinds = restart && !playback_.sound().is_live();
  replacing_ = replacing_ || rewinds || !playback_.sound().same_source(static_cast<const Sound&>(*wanted));
}

void SourceReader::read(Channel& out, int frames) {
  if (replacing_ && gain_ == 0) {
    playback_ = {context_.values.shared_asset(param_)};
    replacing_ = false;
  }
  playback_.read(context_, out, frames);
  if (!replacing_ && gain_ == 1) return;
  const auto slope = static_cast<float>((replacing_ ? -1 : 1) / (kSourceFadeSeconds * context_.sample_rate));
  for (int i = 0; i < frames; ++i) out[i] *= gain_ = std::clamp(gain_ + slope, 0.0F, 1.0F);
}

}  // namespace weft
