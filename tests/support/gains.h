#pragma once

#include "space/layout.h"
#include "support/checks.h"

namespace weft::test {

/// The gain of every bus for a source in that direction.
inline Floats gains_at(const Layout& layout, double azimuth_deg, double elevation_deg = 0) {
  Floats gains(layout.buses());
  const Taps taps = layout.pan({static_cast<float>(azimuth_deg), static_cast<float>(elevation_deg)});
  taps.for_each([&](int bus, float gain) { gains.at(bus) += gain; });
  return gains;
}

/// The only channel, counted from 1, that sounds for `direction`; 0 if there are several.
inline int lone_channel(const Layout& layout, Direction direction) {
  const Taps taps = layout.pan(direction);
  return taps.count == 1 && taps.gain[0] == 1 ? taps.channel[0] + 1 : 0;
}

/// Checks that, over the whole sphere, the power is within 0.00005 dB of 1 and no subwoofer is fed.
inline void check_power_everywhere(const Layout& layout) {
  double worst = 0;
  double bass = 0;
  for (int elevation = -90; elevation <= 90; elevation += 5) {
    for (int azimuth = -180; azimuth < 180; azimuth += 3) {
      const Floats gains = gains_at(layout, azimuth, elevation);
      const double error = std::abs(std::inner_product(gains.begin(), gains.end(), gains.begin(), -1.0));
      if (!(error <= worst)) worst = std::isnan(error) ? HUGE_VAL : error;
      for (const int bus : layout.subwoofers()) bass += gains[bus];
    }
  }
  CHECK(worst < 1e-5);
  CHECK(bass == 0);
}

}  // namespace weft::test
