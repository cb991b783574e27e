#include "instruments/placement.h"

#include <utility>

#include "dsp/mixing.h"

namespace weft {

Stage::Stage(const InstrumentContext& context, const InstrumentTable& table, float widest_deg)
    : centre{context.values(table.azimuth), context.values(table.elevation)},
      width_deg(std::min({context.values(table.width), context.layout.widest_deg(), widest_deg})),
      height_deg(context.values(table.height)) {}

Placement::Placement(const InstrumentContext& context, const InstrumentTable& table,
                     std::vector<float> across, float widest_deg)
    : context_(context),
      table_(table),
      across_(std::move(across)),
      widest_deg_(widest_deg),
      channels_(context.layout.buses()),
      gains_(across_.size() * channels_),
      targets_(gains_) {}

std::vector<float> Placement::bank_places() {
  // Halving the gaps as it goes, so that any few groups are spread evenly and in balance.
  std::vector<float> places = {0, -4, 4, 2, -2, -6, 6, 1, -1, -5, 5, 3, -3, -7, 7, 0};
  for (float& place : places) place /= 7.5F;
  return places;
}

void Placement::update() {
  if (context_.values.changed(table_.azimuth, table_.elevation, table_.width, table_.height)) aim();
}

void Placement::move(size_t voice, float across) {
  if (std::exchange(across_[voice], across) != across) aim();
}

void Placement::aim() {
  const Stage stage(context_, table_, widest_deg_);
  std::fill(targets_.begin(), targets_.end(), 0);
  for (size_t voice = 0; voice < across_.size(); ++voice) {
    // Steps of the golden ratio keep any few voices apart.
    const double up =
        across_.size() > 2 ? std::remainder(static_cast<double>(voice) * 2 * std::numbers::phi, 2) : 0;
    const Taps taps = context_.layout.pan(stage.at(across_[voice], static_cast<float>(up)));
    for (int i = 0; i < taps.count; ++i) targets_[voice * channels_ + taps.channel[i]] += taps.gain[i];
  }
  // The gains move, not the angle: a jump from 179 to -179 degrees must not sweep round the room.
  if (heard_) {
    move_.start(InstrumentTable::kFadeMs * context_.sample_rate / 1000);
  } else {
    std::copy(targets_.begin(), targets_.end(), gains_.begin());
  }
}

void Placement::add(std::span<const Channel> voices, Channel* out, int frames) {
  heard_ = true;
  const float share = move_.take(frames);
  for (size_t voice = 0; voice < across_.size(); ++voice) {
    for (size_t channel = 0; channel < channels_; ++channel) {
      const size_t i = voice * channels_ + channel;
      const float from = gains_[i];
      if (from == 0 && targets_[i] == 0) continue;
      gains_[i] = share == 1 ? targets_[i] : mix(from, targets_[i], share);
      if (voice < voices.size())
        add_ramped(voices[voice].data(), out[channel].data(), frames, from, gains_[i]);
    }
  }
}

void Placement::add(const GroupFrames& groups, int voice_count, Channel* out, int frames) {
  const int count = std::min(voice_count, kBankGroups);
  for (int group = 0; group < count; ++group) groups.copy_group(group, groups_[group], frames);
  add(std::span(groups_).first(count), out, frames);
}

}  // namespace weft
