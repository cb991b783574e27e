#pragma once

#include <array>

namespace weft {

constexpr int kHighestAmbisonicOrder = 7;

constexpr int ambisonic_channels(int order) { return (order + 1) * (order + 1); }

using SphericalHarmonics = std::array<double, ambisonic_channels(kHighestAmbisonicOrder)>;

/// The real spherical harmonics up to `order` of the unit vector (x, y, z), where x is ahead, y to the left
/// and z up. They are AmbiX's: in ACN order, with SN3D normalisation. Does not allocate.
SphericalHarmonics spherical_harmonics(int order, double x, double y, double z);

}  // namespace weft
