#include "instruments/washi/ear.h"

#include <cmath>

namespace weft::washi {

void Ear::update(bool restart) {
  placement_.update();
  changing_ = playing_ && (changing_ || restart || context_.values.changed(table_.source));
  if (!playing_ || position_ == 0) playing_ = context_.values.shared_asset(table_.source);
}

void Ear::play(Channel* out, int frames) {
  // A sound fades out before it ends or gives way. It comes in faster, to keep its attack.
  const auto fall = static_cast<float>(1 / (0.01 * context_.sample_rate));
  const float rise = 5 * fall;
  for (int i = 0; i < frames; ++i) {
    fader_ = changing_ ? fader_ - fall : 1;
    if (changing_ && (fader_ <= 0 || position_ == 0)) {
      playing_ = context_.values.shared_asset(table_.source);
      position_ = 0;
      changing_ = false;
    }
    const std::span<const float> samples = static_cast<const Sound&>(*playing_).samples();
    if (position_ == samples.size() && context_.values.on(table_.loop)) position_ = 0;
    const float edge = std::min(
        {rise * static_cast<float>(position_), fall * static_cast<float>(samples.size() - position_), 1.0F});
    voice_[i] = position_ < samples.size() ? samples[position_++] * edge * fader_ : 0;
    played_.ring[played_.oldest] = voice_[i];
    played_.oldest = (played_.oldest + 1) % AudioTap::kFrames;
  }
  if (out != nullptr) placement_.add({&voice_, 1}, out, frames);
}

float Ear::listen() {
  const Values& values = context_.values;
  const Sound& source = *values.asset<Sound>(table_.source);
  if (source.kind == Sound::Kind::kLive) {
    spectrum_ = analyser_.analyse(
        {context_.input.from(context_.input.head() - AudioTap::kFrames), AudioTap::kFrames});
  } else {
    const AudioTap* other = source.kind == Sound::Kind::kTap ? context_.taps.find(source.name) : nullptr;
    const AudioTap& echo = other != nullptr ? *other : played_;
    spectrum_ = analyser_.analyse(echo.ring, echo.oldest);
  }

  const double centre = values(table_.frequency) * AudioTap::kFrames / context_.sample_rate;
  const double reach = std::exp2(values(table_.bandwidth) / 12);
  const long size = std::ssize(spectrum_);
  const long first = std::lround(centre / reach);
  const long last = centre == 0 ? size : std::lround(centre * reach);
  float strongest = 0;
  for (long bin = first; bin <= last && bin < size; ++bin) strongest = std::max(strongest, spectrum_[bin]);
  return strongest;
}

}  // namespace weft::washi
