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

  [[nodiscard]] int channels() const override { return (order_ + 1) * (order_ + 1); }
  [[nodiscard]] int mono_bus_count() const override { return 1; }

  [[nodiscard]] Taps pan(Direction direction) const override {
    const auto [x, y, z] = Vector::toward(direction);
    const double root_3 = std::sqrt(3.0);
    const double root_15 = std::sqrt(15.0);
    const double root_3_8 = std::sqrt(3.0 / 8);
    const double root_5_8 = std::sqrt(5.0 / 8);
    // clang-format off
    const std::array<double, Taps::kMax> harmonics = {
        1,
        y, z, x,
        root_3 * x * y, root_3 * y * z, (3 * z * z - 1) / 2, root_3 * x * z, root_3 / 2 * (x * x - y * y),
        root_5_8 * y * (3 * x * x - y * y), root_15 * x * y * z, root_3_8 * y * (5 * z * z - 1), z * (5 * z * z - 3) / 2,
        root_3_8 * x * (5 * z * z - 1), root_15 / 2 * z * (x * x - y * y), root_5_8 * x * (x * x - 3 * y * y)};
    // clang-format on
    Taps taps;
    for (int channel = 0; channel < channels(); ++channel) {
      if (std::abs(harmonics[channel]) > 1e-9) taps.add(channel, static_cast<float>(harmonics[channel]));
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
