#include "instruments/voice_panner.h"

#include <utility>

#include "base/assert.h"

namespace weft {

SpatialExtent::SpatialExtent(const InstrumentContext& context, const InstrumentTable& table,
                             float max_width_deg)
    : centre{context.values(table.azimuth), context.values(table.elevation)},
      width_deg(std::min({context.values(table.width), context.layout.widest_deg(), max_width_deg})),
      height_deg(context.values(table.height)) {}

VoicePanner::VoicePanner(const InstrumentContext& context, const InstrumentTable& table,
                         std::vector<float> positions, float max_width_deg)
    : context_(context),
      table_(table),
      positions_(std::move(positions)),
      max_width_deg_(max_width_deg),
      gains_(positions_.size(), context.layout.buses()) {}

std::vector<float> VoicePanner::bank_positions() {
  // Each run of positions halves the gaps of those before it, so that any first few groups are spread evenly
  // and in balance.
  std::vector<float> positions = {0, -4, 4, 2, -2, -6, 6, 1, -1, -5, 5, 3, -3, -7, 7, 0};
  for (float& position : positions) position /= 7.5F;
  return positions;
}

void VoicePanner::update() {
  if (context_.values.changed(table_.azimuth, table_.elevation, table_.width, table_.height))
    update_targets();
}

void VoicePanner::set_position(size_t voice, float position) {
  WEFT_ASSERT(voice < positions_.size());
  if (std::exchange(positions_[voice], position) != position) update_targets();
}

void VoicePanner::set_turn(float turn_deg) {
  if (std::exchange(turn_deg_, turn_deg) != turn_deg) update_targets();
}

void VoicePanner::update_targets() {
  const SpatialExtent extent(context_, table_, max_width_deg_);
  gains_.clear_targets();
  for (size_t voice = 0; voice < positions_.size(); ++voice) {
    // Golden-ratio steps spread any first few voices evenly in height.
    const double vertical =
        positions_.size() > 2 ? std::remainder(static_cast<double>(voice) * 2 * std::numbers::phi, 2) : 0;
    Direction direction = extent.at(positions_[voice], static_cast<float>(vertical));
    direction.azimuth_deg += static_cast<float>(voice) * turn_deg_;
    context_.layout.pan(direction).for_each(
        [&](int bus, float gain) { gains_.add_to_target(voice, bus, gain); });
  }
  // Ramp the gains, not the angle: a jump from 179 to -179 degrees must not sweep round the room.
  if (has_played_) {
    ramp_.start(InstrumentTable::kFadeMs * context_.sample_rate / 1000);
  } else {
    gains_.jump_to_targets();
  }
}

void VoicePanner::add(std::span<const Channel> voices, Channel* out, int frames) {
  has_played_ = true;
  gains_.add(voices, out, frames, ramp_.advance(frames));
}

void VoicePanner::add(const GroupFrames& groups, int voice_count, Channel* out, int frames) {
  const int count = std::min(voice_count, kBankGroups);
  for (int group = 0; group < count; ++group) groups.copy_group(group, groups_[group], frames);
  add(std::span(groups_).first(count), out, frames);
}

}  // namespace weft
