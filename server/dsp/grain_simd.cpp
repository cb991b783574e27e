#include "base/assert.h"
#include "dsp/grain.h"
#include "dsp/sinc.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/grain_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/grain_batch.h"
#include "dsp/grain_filter_batch.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {
namespace {

HWY_INLINE bool fits_a_batch(const Grain& grain) {
  return grain.long_hann && !grain.filtered && grain.delay_frames == 0 &&
         grain.frames_left > kQuantumFrames && grain.taps.count <= 2 &&
         grain.speed() <= kMaxContiguousSpeed && grain.interpolation != Interpolation::kSinc;
}

template <Interpolation kKind>
HWY_INLINE void add_by_polynomial(const Grain& grain, Channel* bus, int start, int count) {
  if (grain.speed() > kMaxContiguousSpeed) {
    add_frames<false, false>(grain, Resampler<kKind, false>(grain), bus, start, count);
  } else {
    add_grain(grain, Resampler<kKind, true>(grain), bus, start, count);
  }
}

HWY_NOINLINE void add_unbatched(const Grain& grain, Channel* bus, int start, int count) {
  if (grain.interpolation == Interpolation::kCubic) {
    add_by_polynomial<Interpolation::kCubic>(grain, bus, start, count);
  } else if (grain.interpolation == Interpolation::kLinear) {
    add_by_polynomial<Interpolation::kLinear>(grain, bus, start, count);
  } else {
    std::array<float, kQuantumFrames + kVectorFloats> resampled;
    resample_sinc(grain, resampled.data(), count);
    add_frames<false, false>(grain, Resampled{resampled.data()}, bus, start, count);
  }
}

}  // namespace

size_t grain_kernel(Grain* grains, uint16_t* order, size_t size, Channel* bus, int frames) {
  GrainBatch<Interpolation::kCubic> cubic(bus);
  GrainBatch<Interpolation::kLinear> linear(bus);
  GrainFilterBatch filtered(bus, frames);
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
    if (grain.filtered) {
      filtered.add(grain, start, count);
    } else {
      add_unbatched(grain, bus, start, count);
      grain.advance(count);
    }
  }
  cubic.flush();
  linear.flush();
  filtered.flush();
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
