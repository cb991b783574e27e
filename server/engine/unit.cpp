#include "engine/unit.h"

#include <algorithm>

#include "base/assert.h"

namespace weft {

void Unit::start(int64_t frame) {
  frame_ = frame;
  started_ = true;
}

void Unit::render_until(int64_t frame, Bus& mix) {
  if (started_ && frame <= frame_) return;
  values_.advance_to(frame);
  if (!started_) return;
  WEFT_ASSERT(frame_ % kQuantumFrames + (frame - frame_) <= kQuantumFrames);
  render(static_cast<int>(frame_ % kQuantumFrames), static_cast<int>(frame - frame_), mix);
  frame_ = frame;
  has_rendered_ = true;
}

void Unit::write_asset(const Entry& entry, const AssetPtr& asset) {
  if (entry.kind != Entry::Kind::kDerivedAsset)
    highest_written_entry_ = std::max(highest_written_entry_, entry.index);
  values_.write_asset(entry, asset);
}

void Unit::write(const Entry& entry, std::span<const float> values, int64_t glide_frames, Values::Path path) {
  highest_written_entry_ = std::max(highest_written_entry_, entry.index);
  const auto smoothing = static_cast<int64_t>(has_rendered_ ? entry.smoothing_ms * sample_rate_ / 1000 : 0);
  if (glide_frames > smoothing) return values_.write(entry, values, glide_frames, path);
  values_.write(entry, values, smoothing, entry.fields[0].unit == "dB" ? Values::Path::kAmplitude : path);
}

}  // namespace weft
