#include "dsp/grain.h"
#include "dsp/sinc.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/grain_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {
namespace {

/// Within one vector, positions are fixed point with this many fraction bits: 16 lanes at the highest
/// ratio still fit in 31.
constexpr int kFractionBits = 20;

/// The four samples round each lane's position.
struct Neighbours {
  Floats before, here, next, after;
};

/// Lane `index` of the two vectors that start at `samples`.
HWY_INLINE Floats pick(const float* samples, Ints index) {
#if HWY_TARGET == HWY_SCALAR
  return hn::GatherIndex(kF, samples, index);
#else
  const Floats low = hn::LoadU(kF, samples);
  const Floats high = hn::LoadU(kF, samples + kLanes);
#if HWY_TARGET == HWY_AVX3  // Highway 1.0 has no two-table look-up
  return Floats{_mm512_permutex2var_ps(low.raw, index.raw, high.raw)};
#else
  const auto lanes = hn::IndicesFromVec(kF, hn::And(index, hn::Set(kI, kLanes - 1)));
  return hn::IfThenElse(hn::RebindMask(kF, hn::Lt(index, hn::Set(kI, kLanes))),
                        hn::TableLookupLanes(low, lanes), hn::TableLookupLanes(high, lanes));
#endif
#endif
}

/// Up to a ratio of 2, a vector's positions lie within two vectors of source, so contiguous loads and
/// a shuffle fetch them several times faster than gathers.
template <bool kContiguous>
HWY_INLINE Neighbours fetch(const float* samples, Ints index) {
  if constexpr (kContiguous) {
    const Ints following = hn::Add(index, hn::Set(kI, 1));
    return {pick(samples - 1, index), pick(samples - 1, following), pick(samples + 1, index),
            pick(samples + 1, following)};
  } else {
    return {hn::GatherIndex(kF, samples - 1, index), hn::GatherIndex(kF, samples, index),
            hn::GatherIndex(kF, samples + 1, index), hn::GatherIndex(kF, samples + 2, index)};
  }
}

/// Catmull-Rom, as the straight line plus a bend that vanishes at both ends.
template <Interpolation kKind>
HWY_INLINE Floats interpolate(const Neighbours& y, Floats t) {
  const Floats slope = hn::Sub(y.next, y.here);
  if constexpr (kKind == Interpolation::kLinear) return hn::MulAdd(t, slope, y.here);
  const Floats curve_here = hn::Sub(slope, hn::Sub(y.here, y.before));
  const Floats curve_next = hn::Sub(hn::Sub(y.after, y.next), slope);
  const Floats curve = hn::MulAdd(t, hn::Sub(curve_next, curve_here), curve_here);
  const Floats weight = hn::MulSub(t, splat(0.5F), splat(0.5F));
  return hn::MulAdd(t, hn::MulAdd(weight, curve, slope), y.here);
}

/// The next `count` frames of `grain` before its window, band-limited.
HWY_NOINLINE void read_through_sinc(const Grain& grain, float* out, int count) {
  const SincFilter& filter = SincFilter::for_ratio(static_cast<double>(grain.step) / Grain::kOne);
  const int taps = filter.taps;
  int64_t position = grain.position;
  for (int i = 0; i < count; ++i, position += grain.step) {
    const uint64_t phase = uint64_t{static_cast<uint32_t>(position)} << filter.phase_bits;
    const float* row = &filter.rows[(phase >> 32) * taps];
    const float* samples = grain.source + (position >> 32) + 1 - taps / 2;
    Floats early = hn::Zero(kF);
    Floats late = hn::Zero(kF);
    for (int tap = 0; tap < taps; tap += kLanes) {
      const Floats signal = hn::LoadU(kF, samples + tap);
      early = hn::MulAdd(signal, hn::LoadU(kF, row + tap), early);
      late = hn::MulAdd(signal, hn::LoadU(kF, row + taps + tap), late);
    }
    const Floats share = splat(static_cast<float>(static_cast<uint32_t>(phase)) * 0x1p-32F);
    out[i] = hn::GetLane(hn::SumOfLanes(kF, hn::MulAdd(share, hn::Sub(late, early), early)));
  }
  std::fill(out + count, out + kQuantumFrames, 0);
}

/// sin^2(pi/2 (x + 1/2)) for |x| <= 1/2, within 4e-7.
HWY_INLINE Floats window(Floats x) {
  const Floats square = hn::Mul(x, x);
  Floats sum = hn::MulAdd(square, splat(-0.27670456F), splat(1.27071858F));
  sum = hn::MulAdd(square, sum, splat(-2.58354722F));
  sum = hn::MulAdd(square, sum, splat(1.57079040F));
  return hn::MulAdd(x, sum, splat(0.5F));
}

/// Adds `count` frames of `grain` from frame `start` of the span. With `kPair` it has at most two taps,
/// and with `kWhole` it fills the quantum: the common case, which unrolls into straight code.
template <Interpolation kKind, bool kContiguous, bool kPair, bool kWhole>
HWY_INLINE void add_frames(const Grain& grain, Channel* bus, int start, int count) {
  const Floats lane = hn::Iota(kF, 0);
  const float lane_step = static_cast<float>(grain.step) * (1.0F / (1 << (32 - kFractionBits)));
  const Ints lane_offsets = hn::ConvertTo(kI, hn::Mul(lane, splat(lane_step)));
  const Floats rise = splat(grain.rise);
  const Floats fall = splat(grain.fall);
  const Floats half = splat(0.5F);
  const Floats rising = hn::MulSub(hn::Add(splat(static_cast<float>(grain.age_frames)), lane), rise, half);
  const Floats left = hn::Sub(splat(static_cast<float>(grain.frames_left)), lane);
  const float* const source = grain.source;
  const int64_t step = grain.step * kLanes;
  int64_t position = grain.position;

  float* const first = bus[grain.taps.channel[0]].data() + start;
  float* const second = bus[grain.taps.channel[1]].data() + start;
  const Floats first_gain = splat(grain.taps.gain[0]);
  const Floats second_gain = splat(grain.taps.gain[1]);
  const auto add_to = [](float* out, Floats signal, Floats gain)
                          HWY_ATTR { hn::StoreU(hn::MulAdd(signal, gain, hn::LoadU(kF, out)), kF, out); };

  alignas(64) std::array<float, kQuantumFrames> heard;
  if constexpr (kKind == Interpolation::kSinc) read_through_sinc(grain, heard.data(), count);
  const int end = kWhole ? kQuantumFrames : count;
  for (int i = 0; i < end; i += kLanes, position += step) {
    const auto fraction = static_cast<int32_t>(static_cast<uint32_t>(position) >> (32 - kFractionBits));
    const Ints offsets = hn::Add(lane_offsets, hn::Set(kI, fraction));
    const Floats t = hn::Mul(hn::ConvertTo(kF, hn::And(offsets, hn::Set(kI, (1 << kFractionBits) - 1))),
                             splat(1.0F / (1 << kFractionBits)));
    const Floats read =
        kKind == Interpolation::kSinc
            ? hn::Load(kF, &heard[i])
            : interpolate<kKind>(
                  fetch<kContiguous>(source + (position >> 32), hn::ShiftRight<kFractionBits>(offsets)), t);

    const Floats done = splat(static_cast<float>(i));
    const Floats falling = hn::MulSub(hn::Sub(left, done), fall, half);
    const Floats edge = hn::Min(hn::Min(hn::MulAdd(done, rise, rising), falling), half);
    Floats signal = hn::Mul(read, window(edge));
    if constexpr (!kWhole)
      signal = hn::IfThenElseZero(hn::Lt(lane, splat(static_cast<float>(count - i))), signal);

    if constexpr (kPair) {
      add_to(first + i, signal, first_gain);
      add_to(second + i, signal, second_gain);
    } else {
      hn::Store(signal, kF, &heard[i]);
    }
  }
  for (int tap = 0; !kPair && tap < grain.taps.count; ++tap) {
    float* const out = bus[grain.taps.channel[tap]].data() + start;
    const Floats gain = splat(grain.taps.gain[tap]);
    for (int i = 0; i < end; i += kLanes) add_to(out + i, hn::Load(kF, &heard[i]), gain);
  }
}

template <Interpolation kKind>
HWY_INLINE void add_grain(const Grain& grain, Channel* bus, int start, int count) {
  if (grain.step > int64_t{2} << 32) {
    add_frames<kKind, false, false, false>(grain, bus, start, count);
  } else if (count == kQuantumFrames && grain.taps.count <= 2) {
    add_frames<kKind, true, true, true>(grain, bus, 0, count);
  } else if (count == kQuantumFrames) {
    add_frames<kKind, true, false, true>(grain, bus, 0, count);
  } else {
    add_frames<kKind, true, false, false>(grain, bus, start, count);
  }
}

/// Thousands of grains read thousands of places, far more than the hardware's prefetcher follows.
HWY_INLINE void prefetch_source(const Grain& grain) {
  const float* start = grain.source + (grain.position >> 32);
  for (int i = 0; i < 7 * kVectorFloats; i += kVectorFloats) __builtin_prefetch(start + i);
}

}  // namespace

size_t grain_kernel(Grain* grains, uint16_t* order, size_t size, Channel* bus, int frames) {
  size_t unfinished = 0;
  constexpr size_t kSourceLookAhead = 3;
  constexpr size_t kGrainLookAhead = 16;  // a new grain may be in another core's cache
  for (size_t i = 0; i < size; ++i) {
    if (i + kGrainLookAhead < size) {
      const Grain& later = grains[order[i + kGrainLookAhead]];
      __builtin_prefetch(&later, 1);
      __builtin_prefetch(&later.taps, 1);
      __builtin_prefetch(&later.taps.gain[1]);
    }
    if (i + kSourceLookAhead < size) prefetch_source(grains[order[i + kSourceLookAhead]]);
    Grain& grain = grains[order[i]];
    const int start = std::min(grain.delay_frames, frames);
    const int count = std::min(frames - start, grain.frames_left);
    grain.delay_frames -= start;
    if (grain.frames_left > count) std::swap(order[unfinished++], order[i]);
    if (count == 0) continue;
    if (grain.interpolation == Interpolation::kCubic) {
      add_grain<Interpolation::kCubic>(grain, bus, start, count);
    } else if (grain.interpolation == Interpolation::kLinear) {
      add_grain<Interpolation::kLinear>(grain, bus, start, count);
    } else {
      add_frames<Interpolation::kSinc, false, false, false>(grain, bus, start, count);
    }
    grain.position += grain.step * count;
    grain.age_frames += count;
    grain.frames_left -= count;
  }
  return unfinished;
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(grain_kernel);

size_t render_grains(Grain* grains, std::span<uint16_t> order, Channel* bus, int frames) {
  return HWY_DYNAMIC_DISPATCH(grain_kernel)(grains, order.data(), order.size(), bus, frames);
}

}  // namespace weft
#endif
