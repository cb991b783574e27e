#include "instruments/spray/voices.h"

#include <algorithm>

#include "instruments/grain_request.h"

namespace weft::spray {

Voices::Voices(const InstrumentContext& context)
    : context_(context),
      pool_(kMaxVoices, context.layout.buses(), context.sample_rate, context.overload_limit),
      pending_(size_t{2} * kMaxEvents) {
  pending_.clear();  // it was filled once, so the audio thread takes no page faults
}

void Voices::schedule(const Event& event, int64_t group_frame) {
  if (pending_.size() == pending_.capacity()) {
    ++dropped_count_;
    return;
  }
  pending_.push_back({group_frame + frames_of(event.onset_seconds), scheduled_count_++, event});
  std::push_heap(pending_.begin(), pending_.end());
}

void Voices::stop() {
  pending_.clear();
  pool_.fade_out_all();
}

void Voices::start(const Event& event, int delay_frames) {
  const Values& values = context_.values;
  const Sound& sound = *values.asset<Sound>(table_.sample);
  const double full_frames = std::ceil(static_cast<double>(sound.frames()) / event.ratio);
  const double max_frames =
      values(table_.max_length) > 0 ? std::ceil(values(table_.max_length) * context_.sample_rate) : 2e9;
  const double fade_frames = full_frames > max_frames
                                 ? std::min(values(table_.fade) * context_.sample_rate / 1000, max_frames / 2)
                                 : 0;

  Grain grain;
  grain.set_motion(0, event.ratio);
  grain.set_window(static_cast<int32_t>(std::min(full_frames, max_frames)), 0,
                   static_cast<float>(fade_frames));
  grain.delay_frames = delay_frames;
  grain.interpolation = values.choice<Interpolation>(table_.quality);
  const auto azimuth = static_cast<float>(wrap_degrees(event.azimuth_deg));
  const Direction place{values(table_.azimuth) + azimuth * (values(table_.width) / 360),
                        values(table_.elevation) + event.elevation_deg * (values(table_.height) / 180)};
  const int voice_limit = std::min(sound.channels() * values.count(table_.max_voices), kMaxVoices);
  for (int index = 0; index < sound.channels(); ++index) {
    const GrainChannel channel(sound, index, values(table_.stereo_width));
    grain.source = channel.sound.samples().data();
    grain.taps = context_.layout.pan({place.azimuth_deg + channel.azimuth_deg, place.elevation_deg});
    for (float& gain : grain.taps.gain) gain *= event.gain * channel.gain;
    pool_.start(grain, values.shared_asset(table_.sample), voice_limit);
  }
}

void Voices::start_due(int64_t frame, int frames, bool muted) {
  for (; !pending_.empty() && pending_.front().frame < frame + frames; pending_.pop_back()) {
    std::pop_heap(pending_.begin(), pending_.end());
    if (!muted) start(pending_.back().event, static_cast<int>(pending_.back().frame - frame));
  }
}

void Voices::render(int64_t frame, Channel* out, int frames) {
  start_due(frame, frames, out == nullptr);
  if (out == nullptr) return pool_.clear();
  pool_.render(out, frames);
}

}  // namespace weft::spray
