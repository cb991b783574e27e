#pragma once

#include <array>

#include "instruments/scratcher/terrain.h"

namespace weft::scratcher {

/// The continuous controls, which are smoothed.
struct Controls {
  /// kRadiusX and kRadiusY are the orbit's radius, rotated by its angle.
  enum Index { kX, kY, kPressure, kRadiusX, kRadiusY, kRLow, kRHigh, kX0Low, kX0High, kFrequency, kCount };
  std::array<double, kCount> values{};

  double operator[](Index control) const { return values[control]; }
};

/// Smooths controls that arrive in steps, through six one-pole filters in series. Unlike interpolation
/// between messages, it need not know when the next one will come, and it never overshoots.
class ControlSmoother {
 public:
  void reset(const Controls& controls) { stages_.fill(controls); }
  /// Advances by `seconds`. The output trails `target` by `lag_seconds`.
  void follow(const Controls& target, double seconds, double lag_seconds);
  [[nodiscard]] const Controls& controls() const { return stages_.back(); }

 private:
  std::array<Controls, 6> stages_;
};

/// A Lissajous figure round the pen. In one period it makes `major_cycles` along its angle, and
/// `minor_cycles` at right angles to that, with `minor_scale` of the radius. A spiral also winds out from the
/// pen and back in.
struct Orbit {
  float major_cycles = 0;
  float minor_cycles = 0;
  float minor_scale = 0;
  bool spiral = false;

  bool operator==(const Orbit&) const = default;
};

/// Points on the pad. The kernels below may read and write one vector past `count`.
struct Path {
  float* x;
  float* y;
  int count;
};

/// Fills `path` with the orbit, starting at `phase` and advancing `step` per point, both in turns, while the
/// controls ramp from `from` to `to`.
void trace_orbit(const Orbit& orbit, const Controls& from, const Controls& to, float phase, float step,
                 const Path& path);

/// Writes the terrain's height at each point of `path`, and may overwrite `path.x`. An image is read as a
/// cubic B-spline surface, mirrored beyond its edges.
void sample_terrain(const Terrain& terrain, int iterations, const Controls& from, const Controls& to,
                    const Path& path, float* heights);

}  // namespace weft::scratcher
