#include "instruments/spray/voices.h"

#include <algorithm>

namespace weft::spray {

Voices::Voices(const InstrumentContext& context)
    : context_(context),
      pool_(kMaxVoices, context.layout.buses(), context.sample_rate, context.overload_limit),
      waiting_(size_t{2} * kMaxEvents) {
  waiting_.clear();  // filled once, so that the audio thread finds the pages in memory
}

void Voices::schedule(const Event& event, int64_t group_frame) {
  if (waiting_.size() == waiting_.capacity()) {
    ++lost_;
    return;
  }
  waiting_.push_back({group_frame + frames_of(event.onset_seconds), scheduled_++, event});
  std::push_heap(waiting_.begin(), waiting_.end());
}

void Voices::stop() {
  waiting_.clear();
  pool_.fade_out_all();
}

void Voices::start(const Event& event, int delay_frames) {
  const Values& values = context_.values;
  const Sound& sound = *values.asset<Sound>(table_.sample);
  const double whole = std::ceil(static_cast<double>(sound.frames()) / event.ratio);
  const double most =
      values(table_.max_length) > 0 ? std::ceil(values(table_.max_length) * context_.sample_rate) : 2e9;
  const double fade =
      whole > most ? std::min(values(table_.fade) * context_.sample_rate / 1000, most / 2) : 0;

  Grain grain;
  grain.source = sound.samples().data();
  grain.set_motion(0, event.ratio);
  grain.set_window(static_cast<int32_t>(std::min(whole, most)), 0, static_cast<float>(fade));
  grain.delay_frames = delay_frames;
  grain.interpolation = values.choice<Interpolation>(table_.quality);
  const auto azimuth = static_cast<float>(wrap_degrees(event.azimuth_deg));
  grain.taps =
      context_.layout.pan({values(table_.azimuth) + azimuth * (values(table_.width) / 360),
                           values(table_.elevation) + event.elevation_deg * (values(table_.height) / 180)});
  for (float& gain : grain.taps.gain) gain *= event.gain;
  pool_.start(grain, values.shared_asset(table_.sample), values.count(table_.max_voices));
}

void Voices::render(int64_t frame, Channel* out, int frames) {
  for (; !waiting_.empty() && waiting_.front().frame < frame + frames; waiting_.pop_back()) {
    std::pop_heap(waiting_.begin(), waiting_.end());
    if (out != nullptr) start(waiting_.back().event, static_cast<int>(waiting_.back().frame - frame));
  }
  if (out == nullptr) return pool_.clear();
  pool_.render(out, frames);
}

}  // namespace weft::spray
