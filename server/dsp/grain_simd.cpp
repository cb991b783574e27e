#include "base/assert.h"
#include "dsp/grain.h"
#include "dsp/sinc.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/grain_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/grain_batch.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {
namespace {

/// Within one vector, positions are fixed point with this many fraction bits, so that 16 lanes at the highest
/// ratio still fit in 31 bits.
constexpr int kFractionBits = 20;
constexpr int64_t kMaxContiguousStep = int64_t{2} << 32;

/// Resamples the next `count` frames of `grain` with a sinc filter, unwindowed, and zeroes the rest of the
/// quantum.
HWY_NOINLINE void resample_sinc(const Grain& grain, float* out, int count) {
  const SincFilter& filter = SincFilter::for_ratio(static_cast<double>(grain.step) / Grain::kFixedPointOne);
  const int taps = filter.taps;
  int64_t position = grain.position;
  for (int i = 0; i < count; ++i, position += grain.step) {
    const uint64_t phase = uint64_t{static_cast<uint32_t>(position)} << filter.phase_bits;
    const float* row = &filter.rows[(phase >> 32) * taps];
    const float* samples = grain.source + (position >> 32) + 1 - taps / 2;
    Floats this_phase = hn::Zero(kF);
    Floats next_phase = hn::Zero(kF);
    for (int tap = 0; tap < taps; tap += kLanes) {
      const Floats signal = hn::LoadU(kF, samples + tap);
      this_phase = hn::MulAdd(signal, hn::LoadU(kF, row + tap), this_phase);
      next_phase = hn::MulAdd(signal, hn::LoadU(kF, row + taps + tap), next_phase);
    }
    const Floats fraction = splat(static_cast<float>(static_cast<uint32_t>(phase)) * 0x1p-32F);
    out[i] =
        hn::GetLane(hn::SumOfLanes(kF, hn::MulAdd(fraction, hn::Sub(next_phase, this_phase), this_phase)));
  }
  std::fill(out + count, out + kQuantumFrames, 0);
}

HWY_NOINLINE void add_implied_taps(const Taps& taps, const float* signal, Channel* bus, int start,
                                   int count) {
  taps.for_each_implied([&](int channel, float gain) HWY_ATTR {
    float* const out = bus[channel].data() + start;
    for (int i = 0; i < count; i += kLanes) add_to(out + i, hn::Load(kF, signal + i), splat(gain));
  });
}

/// Adds `count` frames of `grain` to `bus`, from frame `start` of the span. `kTwoTaps` promises at most two
/// taps, and `kWholeQuantum` that the grain fills the quantum. The common case has both, and unrolls into
/// branch-free code.
template <Interpolation kKind, bool kContiguous, bool kTwoTaps, bool kWholeQuantum>
HWY_INLINE void add_frames(const Grain& grain, Channel* bus, int start, int count) {
  const Floats lane = hn::Iota(kF, 0);
  const float lane_step = static_cast<float>(grain.step) * (1.0F / (1 << (32 - kFractionBits)));
  const Ints lane_offsets = hn::ConvertTo(kI, hn::Mul(lane, splat(lane_step)));
  const Floats rise = splat(grain.rise_per_frame);
  const Floats fall = splat(grain.fall_per_frame);
  const Floats half = splat(0.5F);
  const Floats rising = hn::MulSub(hn::Add(splat(static_cast<float>(grain.age_frames)), lane), rise, half);
  const Floats remaining = hn::Sub(splat(static_cast<float>(grain.frames_left)), lane);
  const float* const source = grain.source;
  const int64_t step = grain.step * kLanes;
  int64_t position = grain.position;

  float* const first = bus[grain.taps.channel[0]].data() + start;
  float* const second = bus[grain.taps.channel[1]].data() + start;
  const Floats first_gain = splat(grain.taps.gain[0]);
  const Floats second_gain = splat(grain.taps.gain[1]);

  alignas(64) std::array<float, kQuantumFrames> scratch;
  if constexpr (kKind == Interpolation::kSinc) resample_sinc(grain, scratch.data(), count);
  const int end = kWholeQuantum ? kQuantumFrames : count;
  for (int i = 0; i < end; i += kLanes, position += step) {
    const auto fraction = static_cast<int32_t>(static_cast<uint32_t>(position) >> (32 - kFractionBits));
    const Ints offsets = hn::Add(lane_offsets, hn::Set(kI, fraction));
    const Floats t = hn::Mul(hn::ConvertTo(kF, hn::And(offsets, hn::Set(kI, (1 << kFractionBits) - 1))),
                             splat(1.0F / (1 << kFractionBits)));
    const Floats resampled =
        kKind == Interpolation::kSinc
            ? hn::Load(kF, &scratch[i])
            : interpolate<kKind>(
                  fetch<kContiguous>(source + (position >> 32), hn::ShiftRight<kFractionBits>(offsets)), t);

    const Floats elapsed = splat(static_cast<float>(i));
    const Floats falling = hn::MulSub(hn::Sub(remaining, elapsed), fall, half);
    const Floats edge = hn::Min(hn::Min(hn::MulAdd(elapsed, rise, rising), falling), half);
    Floats signal = hn::Mul(resampled, window(edge));
    if constexpr (!kWholeQuantum)
      signal = hn::IfThenElseZero(hn::Lt(lane, splat(static_cast<float>(count - i))), signal);

    if constexpr (kTwoTaps) {
      add_to(first + i, signal, first_gain);
      add_to(second + i, signal, second_gain);
    } else {
      hn::Store(signal, kF, &scratch[i]);
    }
  }
  for (int tap = 0; !kTwoTaps && tap < grain.taps.count; ++tap) {
    float* const out = bus[grain.taps.channel[tap]].data() + start;
    const Floats gain = splat(grain.taps.gain[tap]);
    for (int i = 0; i < end; i += kLanes) add_to(out + i, hn::Load(kF, &scratch[i]), gain);
  }
  if (!kTwoTaps && HWY_UNLIKELY(grain.taps.ambisonic_order != 0))
    add_implied_taps(grain.taps, scratch.data(), bus, start, end);
}

template <Interpolation kKind>
HWY_INLINE void add_grain(const Grain& grain, Channel* bus, int start, int count) {
  if (grain.step > kMaxContiguousStep) {
    add_frames<kKind, false, false, false>(grain, bus, start, count);
  } else if (count == kQuantumFrames && grain.taps.count <= 2) {
    add_frames<kKind, true, true, true>(grain, bus, 0, count);
  } else if (count == kQuantumFrames) {
    add_frames<kKind, true, false, true>(grain, bus, 0, count);
  } else {
    add_frames<kKind, true, false, false>(grain, bus, start, count);
  }
}

HWY_INLINE bool fits_a_batch(const Grain& grain) {
  return grain.long_hann && grain.delay_frames == 0 && grain.frames_left > kQuantumFrames &&
         grain.taps.count <= 2 && grain.step <= kMaxContiguousStep &&
         grain.interpolation != Interpolation::kSinc;
}

HWY_NOINLINE void add_unbatched(const Grain& grain, Channel* bus, int start, int count) {
  if (grain.interpolation == Interpolation::kCubic) {
    add_grain<Interpolation::kCubic>(grain, bus, start, count);
  } else if (grain.interpolation == Interpolation::kLinear) {
    add_grain<Interpolation::kLinear>(grain, bus, start, count);
  } else {
    add_frames<Interpolation::kSinc, false, false, false>(grain, bus, start, count);
  }
}

}  // namespace

size_t grain_kernel(Grain* grains, uint16_t* order, size_t size, Channel* bus, int frames) {
  GrainBatch<Interpolation::kCubic> cubic(bus);
  GrainBatch<Interpolation::kLinear> linear(bus);
  size_t unfinished = 0;
  constexpr size_t kSourceLookAhead = 3;
  constexpr size_t kGrainLookAhead = 16;  // a new grain may be in another core's cache
  for (size_t i = 0; i < size; ++i) {
    if (i + kGrainLookAhead < size) {
      const Grain& upcoming = grains[order[i + kGrainLookAhead]];
      __builtin_prefetch(&upcoming, 1);
      __builtin_prefetch(&upcoming.taps, 1);
      __builtin_prefetch(&upcoming.taps.gain[1]);
    }

    Grain& grain = grains[order[i]];
    if (HWY_LIKELY(frames == kQuantumFrames && fits_a_batch(grain))) {
      std::swap(order[unfinished++], order[i]);
      grain.interpolation == Interpolation::kCubic ? cubic.add(grain) : linear.add(grain);
      continue;
    }
    if (i + kSourceLookAhead < size) prefetch_source(grains[order[i + kSourceLookAhead]]);
    const int start = std::min(grain.delay_frames, frames);
    const int count = std::min(frames - start, grain.frames_left);
    grain.delay_frames -= start;
    if (grain.frames_left > count) std::swap(order[unfinished++], order[i]);
    if (count == 0) continue;
    add_unbatched(grain, bus, start, count);
    grain.advance(count);
  }
  cubic.flush();
  linear.flush();
  return unfinished;
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(grain_kernel);

size_t render_grains(Grain* grains, std::span<uint16_t> order, Channel* bus, int frames) {
  WEFT_ASSERT(frames >= 0 && frames <= kQuantumFrames);
  return HWY_DYNAMIC_DISPATCH(grain_kernel)(grains, order.data(), order.size(), bus, frames);
}

}  // namespace weft
#endif
