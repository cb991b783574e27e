#include "space/layout.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/units.h"

namespace weft {
namespace {

/// Equal power from all of `first` at 0 to all of `second` at 1.
Taps pan_pair(int first, int second, double share) {
  Taps taps;
  taps.add(first, static_cast<float>(std::sin((1 - share) * kPi / 2)));
  taps.add(second, static_cast<float>(std::sin(share * kPi / 2)));
  return taps;
}

class MonoLayout : public Layout {
 public:
  [[nodiscard]] int channels() const override { return 1; }
  [[nodiscard]] Taps pan(Direction /*direction*/) const override { return {1, {0}, {1}}; }
};

/// Speakers at 30 degrees either side. What lies further out stays on its side; the rear mirrors the front.
class StereoLayout : public Layout {
 public:
  [[nodiscard]] int channels() const override { return 2; }
  [[nodiscard]] float widest_deg() const override { return 60; }
  [[nodiscard]] Taps pan(Direction direction) const override {
    double azimuth = wrap_degrees(direction.azimuth_deg);
    if (std::abs(azimuth) > 90) azimuth = std::copysign(180, azimuth) - azimuth;
    return pan_pair(0, 1, std::clamp(0.5 - azimuth / 60, 0.0, 1.0));
  }
};

/// Evenly spaced speakers. `order` gives their channels counter-clockwise from `first_deg`.
class RingLayout : public Layout {
 public:
  RingLayout(double first_deg, std::vector<int> order) : first_deg_(first_deg), order_(std::move(order)) {}

  [[nodiscard]] int channels() const override { return static_cast<int>(order_.size()); }
  [[nodiscard]] Taps pan(Direction direction) const override {
    const double place = (wrap_degrees(direction.azimuth_deg - first_deg_) + 360) * channels() / 360;
    const auto before = static_cast<size_t>(place);
    return pan_pair(order_[before % order_.size()], order_[(before + 1) % order_.size()],
                    place - static_cast<double>(before));
  }

 private:
  double first_deg_;
  std::vector<int> order_;
};

}  // namespace

std::unique_ptr<Layout> make_layout(const std::string& name) {
  const std::string kind = lower_case(name);
  if (kind == "mono") return std::make_unique<MonoLayout>();
  if (kind == "stereo") return std::make_unique<StereoLayout>();
  if (kind == "quad") return std::make_unique<RingLayout>(45, std::vector{0, 2, 3, 1});
  for (int size = 2; size <= limits::kMaxChannels; ++size) {
    if (kind != fmt::format("ring{}", size)) continue;
    std::vector<int> order(size);
    for (int i = 0; i < size; ++i) order[i] = i;
    return std::make_unique<RingLayout>(0, std::move(order));
  }
  throw Refusal(Fault::kValue, "there is no layout '{}': use mono, stereo, quad, or ring2 to ring{}", name,
                limits::kMaxChannels);
}

}  // namespace weft
