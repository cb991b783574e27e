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
    end_ramp(slot);
    const float from = i < old_length ? now_[slot] : entry.list_filler.value_or(values[i]);
    put(slot, frames > 0 ? from : values[i]);
    if (frames > 0 && from != values[i]) {
      ramp_of_slot_[slot] = static_cast<int>(ramp_count_);
      ramps_[ramp_count_++] = {slot, path, from, values[i], frame_, frames};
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
    const double share = static_cast<double>(frame_ - ramp.start) / static_cast<double>(ramp.frames);
    if (share >= 1) {
      put(ramp.slot, ramp.to);
      end_ramp(ramp.slot);
    } else if (ramp.path == Path::kAmplitude) {
      put(ramp.slot, db_of_amplitude(mix(amplitude_of_db(ramp.from), amplitude_of_db(ramp.to),
                                         static_cast<float>(share))));
    } else {
      put(ramp.slot, static_cast<float>(mix<double>(ramp.from, ramp.to, share)));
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
