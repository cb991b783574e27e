// The grain kernel's general path: resampling, windowing and panning one grain. Included once per instruction
// set.
#if defined(WEFT_DSP_GRAIN_FRAMES_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_DSP_GRAIN_FRAMES_H_
#undef WEFT_DSP_GRAIN_FRAMES_H_
#else
#define WEFT_DSP_GRAIN_FRAMES_H_
#endif

#include <utility>

#include "dsp/grain_math.h"
#include "dsp/sinc.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

/// Gives a grain's next frames, a vector at a time, by linear or cubic interpolation.
template <Interpolation kKind, bool kContiguous>
class Resampler {
 public:
  HWY_INLINE explicit Resampler(const Grain& grain)
      : lane_offsets_(hn::ConvertTo(
            kI, hn::Mul(lane_steps(grain),
                        splat(static_cast<float>(grain.speed()) * (1.0F / (1 << (32 - kFractionBits))))))),
        source_(grain.source),
        position_(lowest_lane_position(grain)),
        step_(grain.step * kLanes) {}

  HWY_INLINE Floats next() {
    const auto fraction = static_cast<int32_t>(static_cast<uint32_t>(position_) >> (32 - kFractionBits));
    const Ints offsets = hn::Add(lane_offsets_, hn::Set(kI, fraction));
    const Floats t = hn::Mul(hn::ConvertTo(kF, hn::And(offsets, hn::Set(kI, (1 << kFractionBits) - 1))),
                             splat(1.0F / (1 << kFractionBits)));
    const float* const samples = source_ + (position_ >> 32);
    position_ += step_;
    return interpolate<kKind>(fetch<kContiguous>(samples, hn::ShiftRight<kFractionBits>(offsets)), t);
  }

 private:
  /// Within one vector, positions are fixed point with this many fraction bits, so that 16 lanes at the
  /// highest ratio still fit in 31 bits.
  static constexpr int kFractionBits = 20;

  Ints lane_offsets_;
  const float* source_;
  int64_t position_;
  int64_t step_;
};

/// The same for frames that have been resampled already.
struct Resampled {
  HWY_INLINE Floats next() { return hn::LoadU(kF, std::exchange(samples, samples + kLanes)); }

  const float* samples;
};

/// Resamples the next `count` frames of `grain` with a sinc filter, and zeroes the rest of the last vector.
static HWY_NOINLINE void resample_sinc(const Grain& grain, float* out, int count) {
  const SincFilter& filter =
      SincFilter::for_ratio(static_cast<double>(grain.speed()) / Grain::kFixedPointOne);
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
  hn::StoreU(hn::Zero(kF), kF, out + count);
}

template <Interpolation kKind>
HWY_INLINE void resample_by_polynomial(const Grain& grain, float* out, int count) {
  const auto store = [&](auto resampler) HWY_ATTR {
    for (int i = 0; i < count; i += kLanes) hn::StoreU(resampler.next(), kF, out + i);
  };
  if (grain.speed() > kMaxContiguousSpeed) return store(Resampler<kKind, false>(grain));
  store(Resampler<kKind, true>(grain));
}

/// Writes the next `count` frames of `grain`, unwindowed, and up to a vector more.
HWY_INLINE void resample(const Grain& grain, float* out, int count) {
  switch (grain.interpolation) {
    case Interpolation::kCubic:
      return resample_by_polynomial<Interpolation::kCubic>(grain, out, count);
    case Interpolation::kLinear:
      return resample_by_polynomial<Interpolation::kLinear>(grain, out, count);
    case Interpolation::kSinc:
      return resample_sinc(grain, out, count);
  }
}

static HWY_NOINLINE void add_implied_taps(const Taps& taps, const float* signal, Channel* bus, int start,
                                          int count) {
  taps.for_each_implied([&](int channel, float gain) HWY_ATTR {
    float* const out = bus[channel].data() + start;
    for (int i = 0; i < count; i += kLanes) add_to(out + i, hn::Load(kF, signal + i), splat(gain));
  });
}

/// Windows `count` frames of `grain`, which `source` gives, and adds them to `bus` from frame `start` of the
/// span. `kTwoTaps` promises at most two taps, and `kWholeQuantum` that the grain fills the quantum. The
/// common case has both, and unrolls into branch-free code.
template <bool kTwoTaps, bool kWholeQuantum, typename Source>
HWY_INLINE void add_frames(const Grain& grain, Source source, Channel* bus, int start, int count) {
  const Floats lane = hn::Iota(kF, 0);
  const Floats rise = splat(grain.rise_per_frame);
  const Floats fall = splat(grain.fall_per_frame);
  const Floats half = splat(0.5F);
  const Floats rising = hn::MulSub(hn::Add(splat(static_cast<float>(grain.age_frames)), lane), rise, half);
  const Floats remaining = hn::Sub(splat(static_cast<float>(grain.frames_left)), lane);

  float* const first = bus[grain.taps.channel[0]].data() + start;
  float* const second = bus[grain.taps.channel[1]].data() + start;
  const Floats first_gain = splat(grain.taps.gain[0]);
  const Floats second_gain = splat(grain.taps.gain[1]);

  alignas(64) std::array<float, kQuantumFrames> scratch;
  const int end = kWholeQuantum ? kQuantumFrames : count;
  for (int i = 0; i < end; i += kLanes) {
    const Floats resampled = source.next();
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

/// Calls the fastest form of `add_frames` that suits the grain.
template <typename Source>
HWY_INLINE void add_grain(const Grain& grain, Source source, Channel* bus, int start, int count) {
  if (count == kQuantumFrames && grain.taps.count <= 2) {
    add_frames<true, true>(grain, source, bus, 0, count);
  } else if (count == kQuantumFrames) {
    add_frames<false, true>(grain, source, bus, 0, count);
  } else {
    add_frames<false, false>(grain, source, bus, start, count);
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
