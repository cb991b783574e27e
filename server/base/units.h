#pragma once

#include <cmath>
#include <numbers>

namespace weft {

constexpr double kPi = std::numbers::pi;

/// A gain at or below this is silence.
constexpr float kSilentDb = -120;

inline float amplitude_of_db(float db) { return db <= kSilentDb ? 0 : std::pow(10.0F, db / 20); }

inline float db_of_amplitude(float amplitude) {
  return amplitude > 0 ? std::fmax(20 * std::log10(amplitude), kSilentDb) : kSilentDb;
}

constexpr double radians(double degrees) { return degrees * kPi / 180; }

/// The same direction, from -180 to 180 degrees.
inline double wrap_degrees(double degrees) { return std::remainder(degrees, 360.0); }

/// From `a` at 0 to `b` at 1. Unlike std::lerp it has no branches, so loops over it vectorise.
template <typename T>
constexpr T mix(T a, T b, T share) {
  return a + (b - a) * share;
}

/// From `a` at 0 to `b` at 1 in equal ratios, as pitch is heard. Both must be positive.
inline float mix_ratio(float a, float b, float share) { return a == b ? a : a * std::pow(b / a, share); }

}  // namespace weft
