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

  /// `capacity` is the highest `limit` that `start` will be given. `ration` is a further limit, for overload,
  /// which may change between spans: it thins the grains, since stealing would cost work.
  GrainPool(int capacity, int buses, double sample_rate, const int& overload_limit);

  /// Starts `grain`, and keeps `owner`, whose memory it reads, until it ends. With `limit` grains
  /// sounding, the oldest is faded out and counted. Returns the grain's slot, or -1 if there is no room
  /// even so, which is counted too.
  int start(const Grain& grain, const AssetPtr& owner, int limit);

  /// Adds the next `frames` of every grain to `bus`.
  void render(Channel* bus, int frames);

  /// For a user who feeds each grain its source span by span: calls `render_slot(slot)` for each.
  template <typename Render>
  void render_each(const Render& render_slot) {
    for (Part& part : parts_) {
      for (size_t i = 0; i < part.used; ++i) render_slot(part.slots[i]);
    }
    sweep();
  }
  Grain& grain(int slot) { return grains_[slot]; }
  [[nodiscard]] const Asset* owner(int slot) const { return owners_[owner_of_[slot]].asset.get(); }
  [[nodiscard]] int slot_count() const { return static_cast<int>(grains_.size()); }

  void fade_out_all();
  /// Drops every grain at once, for when nobody is listening.
  void clear();

  [[nodiscard]] int sounding() const { return sounding_; }
  [[nodiscard]] uint64_t stolen() const { return stolen_; }

 private:
  /// A share of the slots, which one thread renders.
  struct alignas(128) Part {
    std::vector<uint16_t> slots;  ///< first those that are in use
    size_t used = 0;
    size_t unfinished = 0;  ///< of those, at the front
    Bus bus;
  };
  /// The grains that are not being faded out form a ring, in order of age, through one more link at the end.
  /// Any other links to itself.
  struct Link {
    uint16_t older, newer;
  };

  /// Grains share one reference, because counting a shared one is slow across cores.
  struct Owner {
    AssetPtr asset;
    int grains = 0;
  };

  void sweep();
  void release_finished();
  void unlink(uint16_t slot);
  void fade_oldest();

  const int& overload_limit_;
  int32_t fade_frames_;
  std::vector<Grain> grains_;
  std::vector<Owner> owners_;
  std::vector<uint16_t> owner_of_;  ///< by slot
  uint16_t last_owner_ = 0;
  std::vector<Link> links_;
  std::array<Part, RenderThreadPool::kParts> parts_;
  int sounding_ = 0;
  int linked_ = 0;
  uint64_t stolen_ = 0;
};

}  // namespace weft
