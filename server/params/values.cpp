#include "params/values.h"

#include <algorithm>

#include "base/units.h"

namespace weft {

Values::Values(const Table& table)
    : now_(table.slot_count()),
      lengths_(table.entries().size()),
      assets_(table.entries().size()),
      ramps_(now_.size()),
      ramp_of_slot_(now_.size(), -1),
      changed_in_(now_.size(), 1) {
  for (const Entry& entry : table.entries()) {
    if (entry.kind == Entry::Kind::kParameter) write(entry, entry.defaults);
  }
}

bool Values::one_changed(Param param) const {
  const auto first = changed_in_.begin() + param.slot;
  const auto last = first + std::max(lengths_[param.index], 1);
  return std::find(first, last, epoch_) != last;
}

void Values::put(int slot, float value) {
  now_[slot] = value;
  changed_in_[slot] = latest_change_ = epoch_;
}

void Values::end_ramp(int slot) {
  const int position = ramp_of_slot_[slot];
  if (position < 0) return;
  ramps_[position] = ramps_[--ramp_count_];
  ramp_of_slot_[ramps_[position].slot] = position;
  ramp_of_slot_[slot] = -1;
}

float Values::start_of_turn(int slot, float to) const {
  // A long glide may trail its destination by more than half a turn, so the step is taken from there.
  double destination = now_[slot];
  double remaining_deg = 0;
  if (ramp_of_slot_[slot] >= 0) {
    const Ramp& ramp = ramps_[ramp_of_slot_[slot]];
    destination = ramp.to;
    remaining_deg = (destination - ramp.from) * (1 - ramp.share_at(frame_));
  }
  return static_cast<float>(to - wrap_degrees(to - destination) - remaining_deg);
}

void Values::write(const Entry& entry, std::span<const float> values, int64_t frames, Path path) {
  const int old_length = lengths_[entry.index];
  const auto length = static_cast<int>(values.size());
  for (int i = length; i < old_length; ++i) end_ramp(entry.slot + i);
  put(entry.slot, now_[entry.slot]);  // a list that is emptied has changed too
  for (int i = 0; i < length; ++i) {
    const int slot = entry.slot + i;
    if (std::isnan(values[i])) {
      if (i >= old_length) put(slot, entry.list_filler.value_or(entry.fields[0].min));
      continue;
    }
    const Field& field = entry.field_at(i);
    const Path own_path = path == Path::kShortestTurn && !field.wraps ? Path::kStraight : path;
    const float present = i < old_length ? now_[slot] : entry.list_filler.value_or(values[i]);
    const float from = own_path == Path::kShortestTurn ? start_of_turn(slot, values[i]) : present;
    end_ramp(slot);
    const bool moves = frames > 0 && from != values[i];
    put(slot, moves ? present : values[i]);
    if (moves) {
      ramp_of_slot_[slot] = static_cast<int>(ramp_count_);
      ramps_[ramp_count_++] = {slot, own_path, from, values[i], frame_, frames, field.max};
    }
  }
  lengths_[entry.index] = length;
}

void Values::write_asset(const Entry& entry, const AssetPtr& asset) {
  assets_[entry.index] = asset;
  put(entry.slot, 0);
}

void Values::advance_to(int64_t frame) {
  frame_ = std::max(frame, frame_);
  for (size_t i = ramp_count_; i-- > 0;) {
    const Ramp ramp = ramps_[i];
    const double share = ramp.share_at(frame_);
    if (share >= 1) {
      put(ramp.slot, ramp.to);
      end_ramp(ramp.slot);
    } else if (ramp.path == Path::kAmplitude) {
      put(ramp.slot, db_of_amplitude(mix(amplitude_of_db(ramp.from), amplitude_of_db(ramp.to),
                                         static_cast<float>(share))));
    } else {
      const auto value = mix<double>(ramp.from, ramp.to, share);
      const bool outside = ramp.path == Path::kShortestTurn && std::abs(value) > ramp.limit_deg;
      put(ramp.slot, static_cast<float>(outside ? wrap_degrees(value) : value));
    }
  }
}

bool Values::moving(const Entry& entry) const {
  const auto first = ramp_of_slot_.begin() + entry.slot;
  return std::any_of(first, first + lengths_[entry.index], [](int position) { return position >= 0; });
}

float Values::destination(Param param, int position) const {
  const int ramp = ramp_of_slot_[param.slot + position];
  return ramp >= 0 ? ramps_[ramp].to : (*this)(param, position);
}

void Values::finish_ramps() {
  while (any_moving()) {
    put(ramps_[0].slot, ramps_[0].to);
    end_ramp(ramps_[0].slot);
  }
}

}  // namespace weft
