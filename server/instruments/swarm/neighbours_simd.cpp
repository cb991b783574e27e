#include "instruments/swarm/neighbours.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "instruments/swarm/neighbours_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

/// Adds the upper half of the lanes to the lower until one is left. Highway's SumOfLanes adds in an order
/// that differs between its versions, and a swarm is chaotic: any other rounding would send it on another
/// path.
HWY_INLINE float total(Floats vector) {
  std::array<float, kLanes> lanes{};
  hn::StoreU(vector, kF, lanes.data());
  for (int half = kLanes / 2; half > 0; half /= 2) {
    for (int i = 0; i < half; ++i) lanes[i] += lanes[i + half];
  }
  return lanes[0];
}

swarm::NeighbourSums neighbour_kernel(float x, float y, float perception, const float* xs, const float* ys,
                                      const float* radii, int count) {
  Floats seen = hn::Zero(kF);
  Floats direction_x = seen;
  Floats direction_y = seen;
  Floats repulsion_x = seen;
  Floats repulsion_y = seen;
  Floats index = hn::Iota(kF, 0);
  const Floats min_squared = splat(1e-12F);
  for (int i = 0; i < count; i += kLanes, index = hn::Add(index, splat(kLanes))) {
    const Floats dx = hn::Sub(hn::LoadU(kF, xs + i), splat(x));
    const Floats dy = hn::Sub(hn::LoadU(kF, ys + i), splat(y));
    const Floats squared = hn::MulAdd(dx, dx, hn::Mul(dy, dy));
    const Floats reach =
        radii == nullptr ? splat(perception) : hn::Min(splat(perception), hn::LoadU(kF, radii + i));
    const auto sees = hn::And(hn::And(hn::Le(squared, hn::Mul(reach, reach)), hn::Gt(squared, min_squared)),
                              hn::Lt(index, splat(static_cast<float>(count))));
    const Floats inverse =
        hn::IfThenElseZero(sees, hn::Div(splat(1), hn::Sqrt(hn::Max(squared, min_squared))));
    const Floats cubed = hn::Mul(inverse, hn::Mul(inverse, inverse));
    seen = hn::Add(seen, hn::IfThenElseZero(sees, splat(1)));
    direction_x = hn::MulAdd(dx, inverse, direction_x);
    direction_y = hn::MulAdd(dy, inverse, direction_y);
    repulsion_x = hn::MulAdd(dx, cubed, repulsion_x);
    repulsion_y = hn::MulAdd(dy, cubed, repulsion_y);
  }
  return {total(seen), total(direction_x), total(direction_y), total(repulsion_x), total(repulsion_y)};
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(neighbour_kernel);

swarm::NeighbourSums swarm::sum_neighbours(float x, float y, float perception, const float* xs,
                                           const float* ys, const float* radii, int count) {
  return HWY_DYNAMIC_DISPATCH(neighbour_kernel)(x, y, perception, xs, ys, radii, count);
}

}  // namespace weft
#endif
