#pragma once

#include <cmath>

#include "base/units.h"

namespace weft {

/// As heard from the centre: azimuth 0 is in front and positive to the left, elevation positive upward.
struct Direction {
  float azimuth_deg = 0;
  float elevation_deg = 0;
};

/// x is to the front, y to the left and z up.
struct Vector {
  double x = 0, y = 0, z = 0;

  static Vector toward(Direction direction, double distance = 1) {
    const double azimuth = radians(direction.azimuth_deg);
    const double elevation = radians(direction.elevation_deg);
    const double horizontal = distance * std::cos(elevation);
    return {horizontal * std::cos(azimuth), horizontal * std::sin(azimuth), distance * std::sin(elevation)};
  }

  Vector operator+(const Vector& other) const { return {x + other.x, y + other.y, z + other.z}; }
  Vector operator-(const Vector& other) const { return {x - other.x, y - other.y, z - other.z}; }
  Vector operator*(double factor) const { return {x * factor, y * factor, z * factor}; }
  [[nodiscard]] double dot(const Vector& other) const { return x * other.x + y * other.y + z * other.z; }
  [[nodiscard]] Vector cross(const Vector& other) const {
    return {y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x};
  }
  [[nodiscard]] double length() const { return std::sqrt(dot(*this)); }
  [[nodiscard]] Vector unit() const { return *this * (1 / length()); }
  [[nodiscard]] Direction direction() const {
    return {static_cast<float>(std::atan2(y, x) * 180 / kPi),
            static_cast<float>(std::atan2(z, std::hypot(x, y)) * 180 / kPi)};
  }
};

}  // namespace weft
