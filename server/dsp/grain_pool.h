#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/asset.h"
#include "dsp/grain.h"

namespace weft {

/// The grains of one instrument, oldest first. Only the constructor allocates.
class GrainPool {
 public:
  static constexpr int kUnrationed = 1 << 20;

  /// `capacity` is the highest `limit` that `start` will be given. `ration` is a further limit, for overload,
  /// which may change between spans: it thins the grains, since stealing would cost work.
  GrainPool(int capacity, double sample_rate, const int& ration);

  /// Starts `grain`, and keeps `owner`, whose memory it reads, until it ends. With `limit` grains
  /// sounding, the oldest is faded out and counted. Returns the grain's slot, or -1 if even the room
  /// for fading grains is full, which is counted too.
  int start(const Grain& grain, AssetPtr owner, int limit);

  /// Adds the next `frames` of every grain to `bus`.
  void render(Channel* bus, int frames);

  /// For a user who feeds each grain its source span by span: render the `slots`, then `sweep`.
  [[nodiscard]] std::span<const uint16_t> slots() const { return order_; }
  Grain& grain(int slot) { return grains_[slot]; }
  [[nodiscard]] const Asset* owner(int slot) const { return owners_[slot].get(); }
  [[nodiscard]] int slot_count() const { return static_cast<int>(grains_.size()); }
  void sweep();

  void fade_out_all();
  /// Drops every grain at once, for when nobody is listening.
  void clear();

  [[nodiscard]] int sounding() const { return static_cast<int>(order_.size()); }
  [[nodiscard]] uint64_t stolen() const { return stolen_; }

 private:
  void fade_oldest();

  const int& ration_;
  int32_t fade_frames_;
  std::vector<Grain> grains_;
  std::vector<AssetPtr> owners_;
  std::vector<uint16_t> order_;
  std::vector<uint16_t> free_;
  size_t fading_ = 0;  ///< this many at the front of `order_` are already on their way out
  uint64_t stolen_ = 0;
};

}  // namespace weft
