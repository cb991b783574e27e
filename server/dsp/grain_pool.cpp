#include "dsp/grain_pool.h"

#include <algorithm>
#include <numeric>

#include "dsp/mixing.h"
#include "dsp/sinc.h"

namespace weft {
namespace {

constexpr double kStealSeconds = 0.005;
/// Holds the grains that fade at once when 100,000 are stolen a second, and a quantum's newcomers.
constexpr int kFadingSlots = 1536;
/// Sharing pays from this many grains, and this many more for each bus that must then be added up.
constexpr int kFewestShared = 200;
constexpr int kSharedPerBus = 8;

}  // namespace

GrainPool::GrainPool(int capacity, int buses, double sample_rate, const int& overload_limit)
    : overload_limit_(overload_limit),
      fade_frames_(static_cast<int32_t>(kStealSeconds * sample_rate)),
      grains_(static_cast<size_t>((capacity + kFadingSlots) / RenderThreadPool::kParts + 1) *
              RenderThreadPool::kParts),
      owners_(grains_.size()),
      owner_of_(grains_.size()),
      links_(grains_.size() + 1) {
  SincFilter::for_ratio(1);
  for (size_t slot = 0; slot < links_.size(); ++slot)
    links_[slot] = {static_cast<uint16_t>(slot), static_cast<uint16_t>(slot)};
  for (size_t i = 0; i < parts_.size(); ++i) {
    parts_[i].slots.resize(grains_.size() / parts_.size());
    std::iota(parts_[i].slots.begin(), parts_[i].slots.end(), i * parts_[i].slots.size());
    parts_[i].bus.resize(buses);
  }
}

int GrainPool::start(const Grain& grain, const AssetPtr& owner, int limit) {
  for (; linked_ >= limit; ++stolen_) fade_oldest();
  Part& part = *std::ranges::min_element(parts_, {}, &Part::used);
  if (part.used == part.slots.size() || linked_ >= overload_limit_) {
    ++stolen_;
    return -1;
  }
  const uint16_t slot = part.slots[part.used++];
  grains_[slot] = grain;
  if (owners_[last_owner_].asset != owner) {
    last_owner_ = static_cast<uint16_t>(std::ranges::find(owners_, 0, &Owner::grains) - owners_.begin());
    owners_[last_owner_].asset = owner;
  }
  ++owners_[owner_of_[slot] = last_owner_].grains;
  links_[slot] = {links_.back().older, static_cast<uint16_t>(grains_.size())};
  links_[links_.back().older].newer = slot;
  links_.back().older = slot;
  ++linked_;
  ++sounding_;
  return slot;
}

void GrainPool::render(Channel* bus, int frames) {
  const auto render_part = [&](Part& part, Channel* out) {
    part.unfinished = render_grains(grains_.data(), std::span(part.slots).first(part.used), out, frames);
  };
  const size_t buses = parts_[0].bus.size();
  if (sounding_ < kFewestShared + kSharedPerBus * static_cast<int>(buses)) {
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

void GrainPool::sweep() {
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
      Owner& owner = owners_[owner_of_[part.slots[part.used - 1]]];
      if (--owner.grains == 0) owner.asset.reset();
    }
  }
  for (; linked_ > overload_limit_; ++stolen_) fade_oldest();
}

void GrainPool::unlink(uint16_t slot) {
  const Link link = std::exchange(links_[slot], {slot, slot});
  if (link.older == slot) return;
  links_[link.older].newer = link.newer;
  links_[link.newer].older = link.older;
  --linked_;
}

void GrainPool::fade_oldest() {
  grains_[links_.back().newer].fade_out(fade_frames_);
  unlink(links_.back().newer);
}

void GrainPool::fade_out_all() {
  while (linked_ > 0) fade_oldest();
}

void GrainPool::clear() {
  for (Part& part : parts_) part.unfinished = 0;
  release_finished();
}

}  // namespace weft
