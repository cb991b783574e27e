#pragma once

#include <array>

#include "instruments/scratcher/terrain.h"

namespace weft::scratcher {

/// All that moves by degrees.
struct Pose {
  enum Part { kX, kY, kPressure, kReachX, kReachY, kRLow, kRHigh, kX0Low, kX0High, kFrequency, kParts };
  std::array<double, kParts> parts{};  ///< the reach is the orbit's radius, turned by its angle

  double operator[](Part part) const { return parts[part]; }
};

/// Follows a pose that comes in steps through six one-pole filters. Unlike interpolation from message to
/// message it needs no knowledge of when the next one comes, and it never overshoots.
class Hand {
 public:
  void place(const Pose& pose) { stages_.fill(pose); }
  /// `seconds` on, trailing `target` by `lag_seconds`.
  void follow(const Pose& target, double seconds, double lag_seconds);
  [[nodiscard]] const Pose& pose() const { return stages_.back(); }

 private:
  std::array<Pose, 6> stages_;
};

/// In a period, the orbit goes to and fro `across` times along its angle, and `along` times at right angles
/// to it, at `breadth` of the radius. A spiral winds out from the pen and back in.
struct Orbit {
  float across = 0;
  float along = 0;
  float breadth = 0;
  bool spiral = false;

  bool operator==(const Orbit&) const = default;
};

/// Places on the pad. The kernels below may read and write a vector beyond `count`.
struct Path {
  float* x;
  float* y;
  int count;
};

/// The path while the pose moves from `from` to `to`, and the orbit from `phase` by `step` turns a place.
void trace(const Orbit& orbit, const Pose& from, const Pose& to, float phase, float step, const Path& path);

/// The terrain's height at each place. An image is a cubic B-spline surface, mirrored beyond its edges.
void survey(const Terrain& terrain, int iterations, const Pose& from, const Pose& to, const Path& path,
            float* heights);

}  // namespace weft::scratcher
