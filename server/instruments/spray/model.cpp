#include "instruments/spray/model.h"

#include <algorithm>

#include "space/direction.h"

namespace weft::spray {
namespace {

constexpr double kSoundMetresPerSecond = 340;

}  // namespace

double Generator::operator()(double x, Random& random) const {
  double height = 1;
  if (!curve.empty()) {
    const double position = (reverse ? 1 - x : x) * static_cast<double>(curve.size() - 1);
    const auto before = static_cast<size_t>(position);
    height = mix<double>(curve[before], curve[std::min(before + 1, curve.size() - 1)],
                         position - static_cast<double>(before));
  }
  // Always draw a random number, so that changing one generator's function does not change the others'
  // values.
  const double draw = random.uniform();
  const std::array<double, 3> factors = {1, draw, 2 * draw - 1};
  return add + mult * (invert ? 1 - height : height) * factors[static_cast<size_t>(function)];
}

Event GroupGenerator::next_event(const GroupSettings& settings) {
  const double x = mode_ == Mode::kCount ? count_ / std::max(length_ - 1, 1.0) : seconds_ / length_;
  std::array<double, kGenerators> value{};
  for (size_t i = 0; i < value.size(); ++i) value[i] = settings.generators[i](x, random_);

  const auto polar = [&](size_t first) {
    return Vector::toward({static_cast<float>(value[first + 1]), static_cast<float>(value[first + 2])},
                          value[first]);
  };
  const Vector position = polar(kFocusDistance) + polar(kSpreadDistance);
  const double distance = position.length();
  // An event at the listener's own position has no direction, so it takes the azimuth of its locus.
  const Direction direction = distance > 1e-6
                                  ? position.direction()
                                  : Direction{static_cast<float>(wrap_degrees(value[kFocusAzimuth])), 0};
  const double ratio = std::exp2((value[kFocusPitch] + value[kSpreadPitch]) / 12);
  const Event event{static_cast<float>(seconds_ + (settings.delay ? distance / kSoundMetresPerSecond : 0)),
                    direction.azimuth_deg,
                    direction.elevation_deg,
                    static_cast<float>(distance),
                    std::clamp(static_cast<float>(ratio), 1 / kHighestRatio, kHighestRatio),
                    static_cast<float>(settings.max_gain / std::max(distance, 1.0))};
  ++count_;
  seconds_ += std::max(value[kInterval], kShortestIntervalSeconds);
  if (seconds_ > kLongestSeconds - kMaxDistanceMetres / kSoundMetresPerSecond) length_ = 0;
  return event;
}

}  // namespace weft::spray
