#include "instruments/scratcher/model.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "instruments/scratcher/model_simd.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {
namespace {

using scratcher::Controls;
using scratcher::Path;
using scratcher::Terrain;

/// One control, ramped linearly over the points of a path.
struct Ramp {
  HWY_INLINE Ramp(const Controls& from, const Controls& to, Controls::Index control, int count,
                  double scale = 1)
      : start(splat(static_cast<float>(from[control] * scale))),
        slope(splat(static_cast<float>((to[control] - from[control]) * scale / count))) {}
  HWY_INLINE Floats operator()(Floats index) const { return hn::MulAdd(index, slope, start); }

  Floats start, slope;
};

HWY_INLINE Floats cos_turns(Floats turns) { return sin_turns(hn::Add(turns, splat(0.25F))); }

/// For a coordinate from 0 to 1 along a side of `cells`: the first of the four B-spline knots round it, and
/// their weights.
struct Knots {
  HWY_INLINE Knots(Floats coordinate, int cells) {
    const Floats halves = hn::Mul(coordinate, splat(0.5F));
    const Floats mirrored = hn::Abs(hn::Sub(halves, hn::Round(halves)));
    const Floats at = hn::MulAdd(mirrored, splat(static_cast<float>(2 * (cells - 2 * Terrain::kBorder))),
                                 splat(Terrain::kBorder - 1.5F));
    first = hn::ConvertTo(kI, at);
    const Floats t = hn::Sub(at, hn::ConvertTo(kF, first));
    const Floats u = hn::Sub(splat(1), t);
    const auto outer = [](Floats s) HWY_ATTR { return hn::Mul(hn::Mul(s, s), hn::Mul(s, splat(1.0F / 6))); };
    const auto inner = [](Floats s) HWY_ATTR {
      return hn::MulAdd(hn::Mul(s, s), hn::MulSub(s, splat(0.5F), splat(1)), splat(2.0F / 3));
    };
    weights = {outer(u), inner(t), inner(u), outer(t)};
  }

  Ints first;
  std::array<Floats, 4> weights;
};

HWY_INLINE Floats image_height(const Plane& heights, Floats x, Floats y) {
  const Knots across(x, heights.columns());
  const Knots up(hn::Sub(splat(1), y), heights.rows());
  const Ints corner = hn::Add(hn::Mul(across.first, hn::Set(kI, heights.rows())), up.first);
  Floats sum = hn::Zero(kF);
  for (int i = 0; i < 4; ++i) {
    Floats column = hn::Zero(kF);
    for (int j = 0; j < 4; ++j)
      column = hn::MulAdd(up.weights[j], hn::GatherIndex(kF, &heights[i][j], corner), column);
    sum = hn::MulAdd(across.weights[i], column, sum);
  }
  return sum;
}

}  // namespace

void orbit_kernel(const scratcher::Orbit& orbit, const Controls& from, const Controls& to, float phase,
                  float step, const Path& path) {
  const Ramp x(from, to, Controls::kX, path.count);
  const Ramp y(from, to, Controls::kY, path.count);
  const Ramp radius_x(from, to, Controls::kRadiusX, path.count, orbit.major_cycles > 0 ? 1 : 0);
  const Ramp radius_y(from, to, Controls::kRadiusY, path.count, orbit.major_cycles > 0 ? 1 : 0);
  for (int i = 0; i < path.count; i += kLanes) {
    const Floats index = hn::Iota(kF, static_cast<float>(i));
    const Floats turns = hn::MulAdd(index, splat(step), splat(phase));
    const Floats size = orbit.spiral ? hn::NegMulAdd(cos_turns(turns), splat(0.5F), splat(0.5F)) : splat(1);
    const Floats u = hn::Mul(size, cos_turns(hn::Mul(turns, splat(orbit.major_cycles))));
    const Floats v = hn::Mul(hn::Mul(size, splat(orbit.minor_scale)),
                             sin_turns(hn::Mul(turns, splat(orbit.minor_cycles))));
    hn::StoreU(hn::MulAdd(u, radius_x(index), hn::NegMulAdd(v, radius_y(index), x(index))), kF, path.x + i);
    hn::StoreU(hn::NegMulAdd(u, radius_y(index), hn::NegMulAdd(v, radius_x(index), y(index))), kF,
               path.y + i);
  }
}

void terrain_kernel(const Terrain& terrain, int iterations, const Controls& from, const Controls& to,
                    const Path& path, float* heights) {
  if (terrain.heights.columns() > 0) {
    for (int i = 0; i < path.count; i += kLanes) {
      hn::StoreU(image_height(terrain.heights, hn::LoadU(kF, path.x + i), hn::LoadU(kF, path.y + i)), kF,
                 heights + i);
    }
    return;
  }
  const Ramp r_low(from, to, Controls::kRLow, path.count, 1 / (2 * kPi));
  const Ramp r_high(from, to, Controls::kRHigh, path.count, 1 / (2 * kPi));
  const Ramp x0_low(from, to, Controls::kX0Low, path.count);
  const Ramp x0_high(from, to, Controls::kX0High, path.count);
  // Each iteration depends on the last, so one pass advances all points by one iteration to hide the latency.
  // The path's x is overwritten with r.
  for (int i = 0; i < path.count; i += kLanes) {
    const Floats index = hn::Iota(kF, static_cast<float>(i));
    hn::StoreU(hn::MulAdd(hn::LoadU(kF, path.x + i), hn::Sub(r_high(index), r_low(index)), r_low(index)), kF,
               path.x + i);
    hn::StoreU(hn::MulAdd(hn::LoadU(kF, path.y + i), hn::Sub(x0_high(index), x0_low(index)), x0_low(index)),
               kF, heights + i);
  }
  for (; iterations > 0; --iterations) {
    for (int i = 0; i < path.count; i += kLanes) {
      hn::StoreU(sin_turns(hn::Mul(hn::LoadU(kF, path.x + i), hn::LoadU(kF, heights + i))), kF, heights + i);
    }
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(orbit_kernel);
HWY_EXPORT(terrain_kernel);

void scratcher::trace_orbit(const Orbit& orbit, const Controls& from, const Controls& to, float phase,
                            float step, const Path& path) {
  HWY_DYNAMIC_DISPATCH(orbit_kernel)(orbit, from, to, phase, step, path);
}

void scratcher::sample_terrain(const Terrain& terrain, int iterations, const Controls& from,
                               const Controls& to, const Path& path, float* heights) {
  HWY_DYNAMIC_DISPATCH(terrain_kernel)(terrain, iterations, from, to, path, heights);
}

}  // namespace weft
#endif
