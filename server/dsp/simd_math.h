// Vector functions that the kernels share. Highway includes this once per instruction set, so the
// guard toggles with the target.
#if defined(WEFT_DSP_SIMD_MATH_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_DSP_SIMD_MATH_H_
#undef WEFT_DSP_SIMD_MATH_H_
#else
#define WEFT_DSP_SIMD_MATH_H_
#endif

#include <hwy/highway.h>

#include "base/audio.h"
#include "base/units.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kVectorFloats>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;

constexpr FloatTag kF;
constexpr IntTag kI;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kF));

HWY_INLINE Floats splat(float value) { return hn::Set(kF, value); }

using VectorSquare = std::array<Floats, kLanes>;

/// Swaps rows and lanes. Each round of parting even lanes from odd moves one bit of the lane number into the
/// row number.
HWY_INLINE void transpose([[maybe_unused]] VectorSquare& square) {
#if HWY_TARGET != HWY_SCALAR
  HWY_UNROLL(4)
  for (int width = 1; width < kLanes; width *= 2) {
    VectorSquare parted;
    HWY_UNROLL(8)
    for (size_t i = 0; i < kLanes / 2; ++i) {
      parted[i] = hn::ConcatEven(kF, square[2 * i + 1], square[2 * i]);
      parted[i + kLanes / 2] = hn::ConcatOdd(kF, square[2 * i + 1], square[2 * i]);
    }
    square = parted;
  }
#endif
}

/// sin(pi x) for |x| <= 1/2, by a polynomial whose relative error is in a float's last bits.
HWY_INLINE Floats sin_pi(Floats x) {
  const Floats square = hn::Mul(x, x);
  Floats sum = hn::MulAdd(square, splat(-0.0070283724F), splat(0.0820503930F));
  sum = hn::MulAdd(square, sum, splat(-0.5992521959F));
  sum = hn::MulAdd(square, sum, splat(2.5501633188F));
  sum = hn::MulAdd(square, sum, splat(-5.1677127646F));
  return hn::Mul(x, hn::MulAdd(square, sum, splat(static_cast<float>(kPi))));
}

/// sin(2 pi turns)
HWY_INLINE Floats sin_turns(Floats turns) {
  const Floats nearest = hn::Sub(turns, hn::Round(turns));
  const Floats halves = hn::Abs(hn::Add(nearest, nearest));
  return sin_pi(hn::CopySignToAbs(hn::Min(halves, hn::Sub(splat(1), halves)), nearest));
}

/// The sine of an integer phase, in which 2^32 is one cycle.
HWY_INLINE Floats sin_phase(Ints phase) {
  // Reflect phases beyond a quarter cycle from 0 back into that range. In integers this is exact.
  const auto outer = hn::Lt(hn::Xor(phase, hn::ShiftLeft<1>(phase)), hn::Zero(kI));
  const Ints mirrored = hn::IfThenElse(outer, hn::Not(hn::Xor(phase, hn::Set(kI, INT32_MIN))), phase);
  return sin_pi(hn::Mul(hn::ConvertTo(kF, mirrored), splat(0x1p-31F)));
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
