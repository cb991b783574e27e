#include "space/ambisonics.h"

#include <fmt/format.h>

#include "base/assert.h"

namespace weft {
namespace {

class AmbisonicLayout : public Layout {
 public:
  explicit AmbisonicLayout(int order) : order_(order) {
    WEFT_ASSERT(order >= 1 && order <= kHighestAmbisonicOrder);
  }

  [[nodiscard]] int channels() const override { return ambisonic_channels(order_); }
  [[nodiscard]] int mono_bus_count() const override { return 1; }

  [[nodiscard]] Taps pan(Direction direction) const override {
    const auto [x, y, z] = Vector::toward(direction);
    const bool fits = channels() <= Taps::kMax;
    const SphericalHarmonics harmonics = spherical_harmonics(fits ? order_ : 1, x, y, z);
    Taps taps{.ambisonic_order = fits ? 0 : order_};
    for (int channel = 0; channel < ambisonic_channels(fits ? order_ : 1); ++channel) {
      if (!fits || std::abs(harmonics[channel]) > 1e-9)
        taps.add(channel, static_cast<float>(harmonics[channel]));
    }
    return taps;
  }

  /// Two cardioids, back to back.
  [[nodiscard]] std::vector<std::array<float, 2>> stereo_downmix() const override {
    std::vector<std::array<float, 2>> gains = {{0.6F, 0.6F}, {0.6F, -0.6F}};
    gains.resize(channels());
    return gains;
  }

  [[nodiscard]] std::string describe() const override {
    return fmt::format("  AmbiX of order {}: ACN, SN3D\n", order_);
  }

 private:
  int order_;
};

}  // namespace

std::unique_ptr<Layout> make_ambisonic_layout(int order) { return std::make_unique<AmbisonicLayout>(order); }

}  // namespace weft
