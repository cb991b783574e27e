// Interpolation and windowing for one vector of a grain's frames. Included once per instruction set.
#if defined(WEFT_DSP_GRAIN_MATH_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_DSP_GRAIN_MATH_H_
#undef WEFT_DSP_GRAIN_MATH_H_
#else
#define WEFT_DSP_GRAIN_MATH_H_
#endif

#include "dsp/grain.h"
#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

/// Up to this `speed`, a vector's positions lie within two vectors of source.
constexpr int64_t kMaxContiguousSpeed = int64_t{2} << 32;

/// The lowest of the positions of a grain's next vector of frames: that of the first lane, or in a reversed
/// grain, of the last.
HWY_INLINE int64_t lowest_lane_position(const Grain& grain) {
  return grain.position + std::min<int64_t>(grain.step, 0) * (kLanes - 1);
}

/// How many steps each lane lies above that position.
HWY_INLINE Floats lane_steps(const Grain& grain) {
  const auto lowest_lane = static_cast<float>(static_cast<int>(grain.step < 0) * (kLanes - 1));
  return hn::Abs(hn::Sub(hn::Iota(kF, 0), splat(lowest_lane)));
}

/// The four samples round each lane's position.
struct Neighbours {
  Floats before, here, next, after;
};

/// Returns samples[index] for each lane. Every index must be below 2 x kLanes.
HWY_INLINE Floats shuffle_load(const float* samples, Ints index) {
#if HWY_TARGET == HWY_SCALAR
  return hn::GatherIndex(kF, samples, index);
#else
  Floats low = hn::LoadU(kF, samples);
  Floats high = hn::LoadU(kF, samples + kLanes);
#if HWY_TARGET == HWY_AVX3  // Highway 1.0 has no two-table look-up
  // These loads straddle cache lines. Unless they are held in registers, g++ repeats them for each shuffle.
  asm("" : "+v"(low.raw));
  asm("" : "+v"(high.raw));
  return Floats{_mm512_permutex2var_ps(low.raw, index.raw, high.raw)};
#else
  const auto lanes = hn::IndicesFromVec(kF, hn::And(index, hn::Set(kI, kLanes - 1)));
  return hn::IfThenElse(hn::RebindMask(kF, hn::Lt(index, hn::Set(kI, kLanes))),
                        hn::TableLookupLanes(low, lanes), hn::TableLookupLanes(high, lanes));
#endif
#endif
}

/// Up to kMaxContiguousSpeed, contiguous loads and a shuffle fetch the samples several times faster than
/// gathers.
template <bool kContiguous>
HWY_INLINE Neighbours fetch(const float* samples, Ints index) {
  if constexpr (kContiguous) {
    const Ints following = hn::Add(index, hn::Set(kI, 1));
    return {shuffle_load(samples - 1, index), shuffle_load(samples - 1, following),
            shuffle_load(samples + 1, index), shuffle_load(samples + 1, following)};
  } else {
    return {hn::GatherIndex(kF, samples - 1, index), hn::GatherIndex(kF, samples, index),
            hn::GatherIndex(kF, samples + 1, index), hn::GatherIndex(kF, samples + 2, index)};
  }
}

/// Linear or Catmull-Rom interpolation. The latter is written as the straight line plus a correction that is
/// 0 at both ends.
template <Interpolation kKind>
HWY_INLINE Floats interpolate(const Neighbours& y, Floats t) {
  const Floats slope = hn::Sub(y.next, y.here);
  if constexpr (kKind == Interpolation::kLinear) return hn::MulAdd(t, slope, y.here);
  const Floats curve_here = hn::Sub(slope, hn::Sub(y.here, y.before));
  const Floats curve_change = hn::NegMulAdd(splat(3), slope, hn::Sub(y.after, y.before));
  const Floats curve = hn::MulAdd(t, curve_change, curve_here);
  const Floats weight = hn::MulSub(t, splat(0.5F), splat(0.5F));
  return hn::MulAdd(t, hn::MulAdd(weight, curve, slope), y.here);
}

/// sin^2(pi/2 (x + 1/2)) for |x| <= 1/2, within 4e-7.
HWY_INLINE Floats window(Floats x) {
  const Floats square = hn::Mul(x, x);
  Floats sum = hn::MulAdd(square, splat(-0.27670456F), splat(1.27071858F));
  sum = hn::MulAdd(square, sum, splat(-2.58354722F));
  sum = hn::MulAdd(square, sum, splat(1.57079040F));
  return hn::MulAdd(x, sum, splat(0.5F));
}

HWY_INLINE void add_to(float* out, Floats signal, Floats gain) {
  hn::StoreU(hn::MulAdd(signal, gain, hn::LoadU(kF, out)), kF, out);
}

/// Thousands of grains read from thousands of addresses, far more than the hardware prefetcher can track.
HWY_INLINE void prefetch_source(const Grain& grain) {
  constexpr int kReach = 6 * kVectorFloats;
  const float* start = grain.source + (grain.position >> 32) - ((grain.step >> 63) & kReach);
  for (int i = 0; i <= kReach; i += kVectorFloats) __builtin_prefetch(start + i);
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
