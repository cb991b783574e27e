#include "instruments/swarm/neighbours.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "instruments/swarm/neighbours_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

swarm::Neighbours neighbour_kernel(float x, float y, float perception, const float* xs, const float* ys,
                                   const float* radii, int count) {
  Floats seen = hn::Zero(kF);
  Floats toward_x = seen;
  Floats toward_y = seen;
  Floats near_x = seen;
  Floats near_y = seen;
  Floats index = hn::Iota(kF, 0);
  const Floats touching = splat(1e-12F);
  for (int i = 0; i < count; i += kLanes, index = hn::Add(index, splat(kLanes))) {
    const Floats dx = hn::Sub(hn::LoadU(kF, xs + i), splat(x));
    const Floats dy = hn::Sub(hn::LoadU(kF, ys + i), splat(y));
    const Floats squared = hn::MulAdd(dx, dx, hn::Mul(dy, dy));
    const Floats reach =
        radii == nullptr ? splat(perception) : hn::Min(splat(perception), hn::LoadU(kF, radii + i));
    const auto sees = hn::And(hn::And(hn::Le(squared, hn::Mul(reach, reach)), hn::Gt(squared, touching)),
                              hn::Lt(index, splat(static_cast<float>(count))));
    const Floats inverse = hn::IfThenElseZero(sees, hn::Div(splat(1), hn::Sqrt(hn::Max(squared, touching))));
    const Floats cubed = hn::Mul(inverse, hn::Mul(inverse, inverse));
    seen = hn::Add(seen, hn::IfThenElseZero(sees, splat(1)));
    toward_x = hn::MulAdd(dx, inverse, toward_x);
    toward_y = hn::MulAdd(dy, inverse, toward_y);
    near_x = hn::MulAdd(dx, cubed, near_x);
    near_y = hn::MulAdd(dy, cubed, near_y);
  }
  const auto total = [](Floats lanes) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(kF, lanes)); };
  return {total(seen), total(toward_x), total(toward_y), total(near_x), total(near_y)};
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(neighbour_kernel);

swarm::Neighbours swarm::look_around(float x, float y, float perception, const float* xs, const float* ys,
                                     const float* radii, int count) {
  return HWY_DYNAMIC_DISPATCH(neighbour_kernel)(x, y, perception, xs, ys, radii, count);
}

}  // namespace weft
#endif
