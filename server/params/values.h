#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "params/table.h"

namespace weft {

/// The values of one instrument's parameters, moving on the sample clock. The audio thread has one
/// copy and the control thread another, fed the same writes. Only construction and copying allocate.
class Values {
 public:
  explicit Values(const Table& table);

  [[nodiscard]] float operator()(Param param, int position = 0) const { return now_[param.slot + position]; }
  [[nodiscard]] int count(Param param, int position = 0) const {
    return static_cast<int>(std::lrint((*this)(param, position)));
  }
  [[nodiscard]] bool on(Param param) const { return (*this)(param) >= 0.5F; }
  template <typename Enum>
  [[nodiscard]] Enum choice(Param param) const {
    return static_cast<Enum>(count(param));
  }
  /// All the values of a parameter, a list too.
  [[nodiscard]] std::span<const float> all(Param param) const {
    return {&now_[param.slot], static_cast<size_t>(lengths_[param.index])};
  }
  [[nodiscard]] const AssetPtr& shared_asset(Param param) const { return assets_[param.index]; }
  /// For a derived asset, null until the first is ready.
  template <typename T>
  [[nodiscard]] const T* asset(Param param) const {
    return static_cast<const T*>(assets_[param.index].get());
  }

  /// Whether any of `params` was written or has moved since `forget_changes`.
  template <typename... Params>
  [[nodiscard]] bool changed(Params... params) const {
    return (one_changed(params) || ...);
  }
  [[nodiscard]] bool any_changed() const { return latest_change_ == epoch_; }
  void forget_changes() { ++epoch_; }

  enum class Path {
    kStraight,
    kAmplitude,  ///< values in dB travel so that the amplitude is a straight line
    /// An angle that wraps goes on from its last destination by at most half a turn, so that a series of
    /// writes goes round. Other values go straight.
    kShortestTurn,
  };

  /// Moves `entry` to `values` over `frames` from the present frame; 0 is at once. NaN leaves its value
  /// to go on as it was.
  void write(const Entry& entry, std::span<const float> values, int64_t frames = 0,
             Path path = Path::kStraight);
  void write_asset(const Entry& entry, const AssetPtr& asset);

  /// Moves the present frame forward, and every moving value with it.
  void advance_to(int64_t frame);
  [[nodiscard]] bool moving(const Entry& entry) const;
  [[nodiscard]] bool any_moving() const { return ramp_count_ > 0; }
  [[nodiscard]] float destination(Param param, int position) const;
  /// Puts every moving value at its destination.
  void finish_ramps();

 private:
  struct Ramp {
    int slot;
    Path path;
    float from, to;
    int64_t start, frames;
    /// With kShortestTurn, `from` may lie whole turns outside the field's range, which ends here.
    float limit_deg;

    [[nodiscard]] double share_at(int64_t frame) const {
      return static_cast<double>(frame - start) / static_cast<double>(frames);
    }
  };

  [[nodiscard]] bool one_changed(Param param) const;
  void put(int slot, float value);
  void end_ramp(int slot);
  /// The present angle in `slot`, moved by whole turns so that a straight line to `to` is a kShortestTurn.
  [[nodiscard]] float start_of_turn(int slot, float to) const;

  std::vector<float> now_;
  std::vector<int> lengths_;
  std::vector<AssetPtr> assets_;
  std::vector<Ramp> ramps_;  ///< sized, not just reserved, so that a copy has the room too
  size_t ramp_count_ = 0;
  std::vector<int> ramp_of_slot_;
  std::vector<uint64_t> changed_in_;
  uint64_t epoch_ = 1;
  uint64_t latest_change_ = 1;
  int64_t frame_ = 0;
};

inline Param param_of(const Entry& entry) { return {entry.index, entry.slot}; }

}  // namespace weft
