#pragma once

#include <vector>

#include "base/asset.h"
#include "dsp/grain.h"
#include "dsp/render_thread_pool.h"

namespace weft {

/// The grains of one instrument. Only the constructor allocates.
class GrainPool {
 public:
  static constexpr int kNoOverloadLimit = 1 << 20;

  /// `capacity` is the highest `voice_limit` that `start` will be given. `overload_limit` is a second limit,
  /// which the engine may change between spans. At that limit new grains are dropped, because stealing a
  /// voice would add the work of its fade.
  GrainPool(int capacity, int buses, double sample_rate, const int& overload_limit);

  /// Starts `grain`, and keeps `asset`, whose memory it reads, alive until it ends. If `voice_limit` grains
  /// are already playing, the oldest is faded out. Returns the grain's slot, or -1 if the grain was dropped.
  /// Both cases count in `stolen`.
  int start(const Grain& grain, const AssetPtr& asset, int voice_limit);

  /// Adds the next `frames` of every grain to `bus`.
  void render(Channel* bus, int frames);

  /// An alternative to `render`, for a caller that supplies each grain's source span by span: calls
  /// `render_slot(slot)` for each grain, then frees the slots of those that have finished.
  template <typename Render>
  void render_each(const Render& render_slot) {
    for_each(render_slot);
    find_and_release_finished();
  }
  /// Calls `visit(slot)` for each grain.
  template <typename Visit>
  void for_each(const Visit& visit) const {
    for (const Part& part : parts_) {
      for (size_t i = 0; i < part.used; ++i) visit(part.slots[i]);
    }
  }
  Grain& grain(int slot) { return grains_[slot]; }
  [[nodiscard]] const Grain& grain(int slot) const { return grains_[slot]; }
  /// The length of the fade that ends a grain early.
  [[nodiscard]] int32_t fade_frames() const { return fade_frames_; }
  [[nodiscard]] const Asset* asset(int slot) const { return asset_refs_[asset_ref_of_[slot]].asset.get(); }
  [[nodiscard]] int slot_count() const { return static_cast<int>(grains_.size()); }

  void fade_out_all();
  /// Drops every grain with no fade, for when the instrument is muted.
  void clear();

  [[nodiscard]] int sounding() const { return sounding_; }
  [[nodiscard]] uint64_t stolen() const { return stolen_; }

 private:
  /// The slots that one thread renders.
  struct alignas(128) Part {
    std::vector<uint16_t> slots;  ///< those in use come first
    size_t used = 0;
    size_t unfinished = 0;  ///< the slots in use that are still playing, which come first
    Bus bus;
  };
  /// A node of a circular doubly linked list that holds the grains in order of age, less those being faded
  /// out. The last element of `links_` is the list's sentinel. A slot that is not in the list links to
  /// itself.
  struct Link {
    uint16_t older, newer;
  };

  /// All grains of one asset share one AssetPtr, because its atomic reference count is slow across cores.
  struct AssetRef {
    AssetPtr asset;
    int grains = 0;
  };

  void find_and_release_finished();
  void release_finished();
  void unlink(uint16_t slot);
  void fade_oldest();

  const int& overload_limit_;
  int32_t fade_frames_;
  std::vector<Grain> grains_;
  std::vector<AssetRef> asset_refs_;
  std::vector<uint16_t> asset_ref_of_;  ///< for each slot, an index into `asset_refs_`
  uint16_t last_asset_ref_ = 0;
  std::vector<Link> links_;
  std::array<Part, RenderThreadPool::kParts> parts_;
  int sounding_ = 0;
  int linked_count_ = 0;
  uint64_t stolen_ = 0;
};

}  // namespace weft
