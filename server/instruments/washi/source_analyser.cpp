#include "instruments/washi/source_analyser.h"

#include <cmath>

namespace weft::washi {

void SourceAnalyser::update(bool restart) {
  panner_.update();
  changing_source_ = source_ && (changing_source_ || restart || context_.values.changed(table_.source));
  if (!source_ || position_frames_ == 0) source_ = context_.values.shared_asset(table_.source);
}

void SourceAnalyser::play(Channel* out, int frames) {
  // A sound fades out over 10 ms before it ends or is replaced. It fades in over 2 ms, to keep its attack.
  const auto fall_per_frame = static_cast<float>(1 / (0.01 * context_.sample_rate));
  const float rise_per_frame = 5 * fall_per_frame;
  for (int i = 0; i < frames; ++i) {
    fade_gain_ = changing_source_ ? fade_gain_ - fall_per_frame : 1;
    if (changing_source_ && (fade_gain_ <= 0 || position_frames_ == 0)) {
      source_ = context_.values.shared_asset(table_.source);
      position_frames_ = 0;
      changing_source_ = false;
    }
    const std::span<const float> samples = static_cast<const Sound&>(*source_).samples();
    if (position_frames_ == samples.size() && context_.values.on(table_.loop)) position_frames_ = 0;
    const float edge_gain =
        std::min({rise_per_frame * static_cast<float>(position_frames_),
                  fall_per_frame * static_cast<float>(samples.size() - position_frames_), 1.0F});
    voice_[i] = position_frames_ < samples.size() ? samples[position_frames_++] * edge_gain * fade_gain_ : 0;
    playback_tap_.ring[playback_tap_.oldest] = voice_[i];
    playback_tap_.oldest = (playback_tap_.oldest + 1) % AudioTap::kFrames;
  }
  if (out != nullptr) panner_.add({&voice_, 1}, out, frames);
}

float SourceAnalyser::analyse() {
  const Values& values = context_.values;
  const Sound& source = *values.asset<Sound>(table_.source);
  if (source.kind == Sound::Kind::kInput) {
    const LiveBuffer& input = context_.inputs[source.input_index];
    spectrum_ = spectrum_analyser_.analyse({input.from(input.head() - AudioTap::kFrames), AudioTap::kFrames});
  } else {
    // It makes no loop, so it can wait for what the listener hears.
    const std::string_view name =
        source.name == AudioTap::kMix ? AudioTap::kLimitedMix : std::string_view(source.name);
    const AudioTap* found_tap = source.kind == Sound::Kind::kTap ? context_.taps.find(name) : nullptr;
    const AudioTap& tap = found_tap != nullptr ? *found_tap : playback_tap_;
    spectrum_ = spectrum_analyser_.analyse(tap.ring, tap.oldest);
  }

  const double centre_bin = values(table_.frequency) * AudioTap::kFrames / context_.sample_rate;
  const double bandwidth_ratio = std::exp2(values(table_.bandwidth) / 12);
  const long size = std::ssize(spectrum_);
  const long first = std::lround(centre_bin / bandwidth_ratio);
  const long last = centre_bin == 0 ? size : std::lround(centre_bin * bandwidth_ratio);
  float strongest = 0;
  for (long bin = first; bin <= last && bin < size; ++bin) strongest = std::max(strongest, spectrum_[bin]);
  return strongest;
}

}  // namespace weft::washi
