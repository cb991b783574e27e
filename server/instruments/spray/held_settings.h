#pragma once

#include <algorithm>
#include <bitset>
#include <tuple>

#include "instruments/spray/model.h"

namespace weft::spray {

/// A group follows changes to the settings. But groups that are fired at one frame make a chord, so each
/// holds on to whatever is changed for a later one.
class HeldSettings {
 public:
  HeldSettings() = default;
  HeldSettings(const HeldSettings&) = delete;  // `settings_` points into `curves_`
  HeldSettings& operator=(const HeldSettings&) = delete;

  /// Call when the group is fired. Nothing is held yet.
  void remember(const GroupSettings& settings) {
    settings_ = settings;
    for (size_t i = 0; i < curves_.size(); ++i) {
      std::span<const float>& curve = settings_.generators[i].curve;
      std::ranges::copy(curve, curves_[i].begin());
      curve = std::span(curves_[i]).first(curve.size());
    }
    held_.reset();
  }

  /// Holds what differs between the remembered settings and `now`.
  void hold_changed(const GroupSettings& now) {
    for (size_t i = 0; i < kGenerators; ++i) {
      if (!same(settings_.generators[i], now.generators[i])) held_.set(i);
    }
    if (settings_.max_gain != now.max_gain) held_.set(kMaxGain);
    if (settings_.delay != now.delay) held_.set(kDelay);
  }

  /// `now`, but for what is held.
  [[nodiscard]] GroupSettings over(GroupSettings now) const {
    for (size_t i = 0; i < kGenerators; ++i) {
      if (held_[i]) now.generators[i] = settings_.generators[i];
    }
    if (held_[kMaxGain]) now.max_gain = settings_.max_gain;
    if (held_[kDelay]) now.delay = settings_.delay;
    return now;
  }

 private:
  // The bits after those of the generators
  static constexpr size_t kMaxGain = kGenerators;
  static constexpr size_t kDelay = kMaxGain + 1;

  static bool same(const Generator& a, const Generator& b) {
    return std::tie(a.add, a.mult, a.function, a.invert, a.reverse) ==
               std::tie(b.add, b.mult, b.function, b.invert, b.reverse) &&
           std::ranges::equal(a.curve, b.curve);
  }

  GroupSettings settings_;
  std::array<std::array<float, kMaxCurvePoints>, kGenerators> curves_{};
  std::bitset<kDelay + 1> held_;
};

}  // namespace weft::spray
