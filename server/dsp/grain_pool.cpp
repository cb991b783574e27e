#include "dsp/grain_pool.h"

#include <algorithm>
#include <numeric>

#include "base/assert.h"
#include "dsp/mixing.h"
#include "dsp/sinc.h"

namespace weft {
namespace {

constexpr double kStealFadeSeconds = 0.005;
/// Spare slots for stolen grains while they fade: enough for 100,000 steals a second, plus the new grains of
/// one quantum.
constexpr int kFadingSlots = 1536;
/// Rendering in parallel pays off from this many grains, plus kParallelGrainsPerBus for each bus that must
/// then be summed.
constexpr int kMinParallelGrains = 200;
constexpr int kParallelGrainsPerBus = 8;

}  // namespace

GrainPool::GrainPool(int capacity, int buses, double sample_rate, const int& overload_limit)
    : overload_limit_(overload_limit),
      fade_frames_(static_cast<int32_t>(kStealFadeSeconds * sample_rate)),
      grains_(static_cast<size_t>((capacity + kFadingSlots) / RenderThreadPool::kParts + 1) *
              RenderThreadPool::kParts),
      asset_refs_(grains_.size()),
      asset_ref_of_(grains_.size()),
      links_(grains_.size() + 1) {
  WEFT_ASSERT(links_.size() <= UINT16_MAX);
  SincFilter::for_ratio(1);  // builds the filters here, off the audio thread
  for (size_t slot = 0; slot < links_.size(); ++slot)
    links_[slot] = {static_cast<uint16_t>(slot), static_cast<uint16_t>(slot)};
  for (size_t i = 0; i < parts_.size(); ++i) {
    parts_[i].slots.resize(grains_.size() / parts_.size());
    std::iota(parts_[i].slots.begin(), parts_[i].slots.end(), i * parts_[i].slots.size());
    parts_[i].bus.resize(buses);
  }
}

int GrainPool::start(const Grain& grain, const AssetPtr& asset, int voice_limit) {
  WEFT_ASSERT(voice_limit > 0);
  for (; linked_count_ >= voice_limit; ++stolen_) fade_oldest();
  Part& part = *std::ranges::min_element(parts_, {}, &Part::used);
  if (part.used == part.slots.size() || linked_count_ >= overload_limit_) {
    ++stolen_;
    return -1;
  }
  const uint16_t slot = part.slots[part.used++];
  WEFT_ASSERT(links_[slot].older == slot);
  grains_[slot] = grain;
  if (asset_refs_[last_asset_ref_].asset != asset) {
    last_asset_ref_ =
        static_cast<uint16_t>(std::ranges::find(asset_refs_, 0, &AssetRef::grains) - asset_refs_.begin());
    WEFT_ASSERT(last_asset_ref_ < asset_refs_.size());
    asset_refs_[last_asset_ref_].asset = asset;
  }
  ++asset_refs_[asset_ref_of_[slot] = last_asset_ref_].grains;
  links_[slot] = {links_.back().older, static_cast<uint16_t>(grains_.size())};
  links_[links_.back().older].newer = slot;
  links_.back().older = slot;
  ++linked_count_;
  ++sounding_;
  return slot;
}

void GrainPool::render(Channel* bus, int frames) {
  const auto render_part = [&](Part& part, Channel* out) {
    part.unfinished = render_grains(grains_.data(), std::span(part.slots).first(part.used), out, frames);
  };
  const size_t buses = parts_[0].bus.size();
  if (sounding_ < kMinParallelGrains + kParallelGrainsPerBus * static_cast<int>(buses)) {
    for (Part& part : parts_) render_part(part, bus);
    return release_finished();
  }
  RenderThreadPool::parallel_for(RenderThreadPool::Level::kKernel, RenderThreadPool::kParts, [&](int i) {
    if (i == 0) return render_part(parts_[0], bus);
    for (Channel& channel : parts_[i].bus) channel.clear();
    render_part(parts_[i], parts_[i].bus.data());
  });
  for (const Part& part : std::span(parts_).subspan(1)) {
    for (size_t channel = 0; channel < buses; ++channel)
      add_ramped(part.bus[channel].data(), bus[channel].data(), frames, 1, 1);
  }
  release_finished();
}

void GrainPool::find_and_release_finished() {
  for (Part& part : parts_) {
    const std::span<uint16_t> used = std::span(part.slots).first(part.used);
    part.unfinished =
        std::partition(used.begin(), used.end(), [&](uint16_t slot) { return !grains_[slot].finished(); }) -
        used.begin();
  }
  release_finished();
}

void GrainPool::release_finished() {
  for (Part& part : parts_) {
    for (; part.used > part.unfinished; --part.used, --sounding_) {
      unlink(part.slots[part.used - 1]);
      AssetRef& ref = asset_refs_[asset_ref_of_[part.slots[part.used - 1]]];
      WEFT_ASSERT(ref.grains > 0);
      if (--ref.grains == 0) ref.asset.reset();
    }
  }
  WEFT_ASSERT(linked_count_ >= 0 && linked_count_ <= sounding_);
  for (; linked_count_ > overload_limit_; ++stolen_) fade_oldest();
}

void GrainPool::unlink(uint16_t slot) {
  const Link link = std::exchange(links_[slot], {slot, slot});
  if (link.older == slot) return;
  links_[link.older].newer = link.newer;
  links_[link.newer].older = link.older;
  --linked_count_;
}

void GrainPool::fade_oldest() {
  WEFT_ASSERT(linked_count_ > 0);
  grains_[links_.back().newer].fade_out(fade_frames_);
  unlink(links_.back().newer);
}

void GrainPool::fade_out_all() {
  while (linked_count_ > 0) fade_oldest();
}

void GrainPool::clear() {
  for (Part& part : parts_) part.unfinished = 0;
  release_finished();
}

}  // namespace weft
