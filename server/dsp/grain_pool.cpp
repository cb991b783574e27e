#include "dsp/grain_pool.h"

namespace weft {
namespace {

constexpr double kStealSeconds = 0.005;
/// Holds the grains that fade at once when 100,000 are stolen a second, and a quantum's newcomers.
constexpr int kFadingSlots = 1536;

}  // namespace

GrainPool::GrainPool(int capacity, double sample_rate, const int& ration)
    : ration_(ration),
      fade_frames_(static_cast<int32_t>(kStealSeconds * sample_rate)),
      grains_(capacity + kFadingSlots),
      owners_(grains_.size()) {
  order_.reserve(grains_.size());
  free_.reserve(grains_.size());
  for (size_t slot = grains_.size(); slot-- > 0;) free_.push_back(static_cast<uint16_t>(slot));
}

int GrainPool::start(const Grain& grain, AssetPtr owner, int limit) {
  for (; order_.size() - fading_ >= static_cast<size_t>(limit); ++stolen_) fade_oldest();
  if (free_.empty() || order_.size() - fading_ >= static_cast<size_t>(ration_)) {
    ++stolen_;
    return -1;
  }
  const uint16_t slot = free_.back();
  free_.pop_back();
  grains_[slot] = grain;
  owners_[slot] = std::move(owner);
  order_.push_back(slot);
  return slot;
}

void GrainPool::render(Channel* bus, int frames) {
  render_grains(grains_.data(), order_, bus, frames);
  sweep();
}

void GrainPool::sweep() {
  const size_t were_fading = fading_;
  size_t kept = 0;
  for (size_t i = 0; i < order_.size(); ++i) {
    const uint16_t slot = order_[i];
    if (!grains_[slot].finished()) {
      order_[kept++] = slot;
      continue;
    }
    owners_[slot].reset();
    free_.push_back(slot);
    if (i < were_fading) --fading_;
  }
  order_.resize(kept);
  for (; kept - fading_ > static_cast<size_t>(ration_); ++stolen_) fade_oldest();
}

void GrainPool::fade_oldest() { grains_[order_[fading_++]].fade_out(fade_frames_); }

void GrainPool::fade_out_all() {
  while (fading_ < order_.size()) fade_oldest();
}

void GrainPool::clear() {
  for (const uint16_t slot : order_) grains_[slot].frames_left = 0;
  sweep();
}

}  // namespace weft
