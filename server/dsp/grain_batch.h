// The grain kernel's path for the bulk of a dense cloud. Included once per instruction set.
#if defined(WEFT_DSP_GRAIN_BATCH_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_DSP_GRAIN_BATCH_H_
#undef WEFT_DSP_GRAIN_BATCH_H_
#else
#define WEFT_DSP_GRAIN_BATCH_H_
#endif

#include <bit>

#include "dsp/grain_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

/// Renders a whole quantum of gentle grains that have at most two taps and a ratio of at most 2. What each
/// needs is worked out beforehand, the windows side by side, so that the loop which reads has no branch and
/// waits for nothing.
template <Interpolation kKind>
class GrainBatch {
 public:
  HWY_INLINE explicit GrainBatch(Channel* bus) : bus_(bus) {}

  /// It is rendered and moved on by the next `flush`.
  HWY_INLINE void add(Grain& grain) {
    grains_[size_] = &grain;
    ages_[size_] = grain.age_frames;
    rises_[size_] = grain.rise;
    if (size_ < kLookAhead) prefetch_source(grain);
    if (++size_ == kMax) flush();
  }

  HWY_INLINE void flush() {
    if (size_ == 0) return;
    fit_windows();
    render();
    size_ = 0;
  }

 private:
  static constexpr int kMax = 64;
  static constexpr int kLookAhead = 3;
  static constexpr int kAbreast = kLanes == 16 ? 4 : 2;
  /// A position within a vector is added to this, which leaves its index and its fraction in fixed bits.
  static constexpr float kOrigin = 2 * kVectorFloats;
  static constexpr int32_t kOriginBits = std::bit_cast<int32_t>(kOrigin);
  static constexpr int kFractionBits = 18;

  /// The cubic in the frame that meets each window at the quantum's ends and thirds.
  HWY_NOINLINE void fit_windows() {
    for (int i = size_; i % kLanes != 0; ++i) {
      ages_[i] = 0;
      rises_[i] = 0;
    }
    constexpr float kThird = kQuantumFrames / 3.0F;
    for (int i = 0; i < size_; i += kLanes) {
      const Floats age = hn::ConvertTo(kF, hn::Load(kI, &ages_[i]));
      const Floats rise = hn::Load(kF, &rises_[i]);
      const auto at = [&](float frame) HWY_ATTR {
        return window(hn::Sub(splat(0.5F), hn::Abs(hn::MulSub(hn::Add(age, splat(frame)), rise, splat(1)))));
      };
      const Floats start = at(0);
      const Floats early = at(kThird);
      const Floats late = at(2 * kThird);
      // Newton's forward differences
      const Floats first = hn::Sub(early, start);
      const Floats middle = hn::Sub(late, early);
      const Floats second = hn::Sub(middle, first);
      const Floats third = hn::Sub(hn::Sub(hn::Sub(at(kQuantumFrames), late), middle), second);
      const Floats slope = hn::MulAdd(third, splat(1 / 3.0F), hn::NegMulAdd(second, splat(0.5F), first));
      hn::Store(start, kF, &cubics_[0][i]);
      hn::Store(hn::Mul(slope, splat(1 / kThird)), kF, &cubics_[1][i]);
      hn::Store(hn::Mul(hn::Sub(second, third), splat(0.5F / (kThird * kThird))), kF, &cubics_[2][i]);
      hn::Store(hn::Mul(third, splat(1 / (6 * kThird * kThird * kThird))), kF, &cubics_[3][i]);
    }
  }

  struct Reading {
    Neighbours samples;
    Floats t;
  };

  static HWY_INLINE Reading read(const float* source, int64_t position, Floats ratio) {
    const auto fraction = static_cast<int32_t>(static_cast<uint32_t>(position) >> (32 - kFractionBits));
    const Floats first = hn::BitCast(kF, hn::Set(kI, kOriginBits | fraction));
    const Ints place = hn::BitCast(kI, hn::MulAdd(hn::Iota(kF, 0), ratio, first));
    Ints index = hn::ShiftRight<kFractionBits>(place);
    // With 16 lanes, the shuffle ignores the origin's bits.
    if constexpr (kLanes < 16) index = hn::Sub(index, hn::Set(kI, kOriginBits >> kFractionBits));
    const Ints unindexed = hn::And(place, hn::Set(kI, kOriginBits | ((1 << kFractionBits) - 1)));
    return {fetch<true>(source + (position >> 32), index),
            hn::Sub(hn::BitCast(kF, unindexed), splat(kOrigin))};
  }

  HWY_NOINLINE void render() const {
    for (int i = 0; i < size_; ++i) {
      if (i + kLookAhead < size_) prefetch_source(*grains_[i + kLookAhead]);
      Grain& grain = *grains_[i];
      const Floats ratio = splat(static_cast<float>(grain.step) * 0x1p-32F);
      const std::array out = {bus_[grain.taps.channel[0]].data(), bus_[grain.taps.channel[1]].data()};
      const std::array gain = {splat(grain.taps.gain[0]), splat(grain.taps.gain[1])};
      const std::array cubic = {splat(cubics_[0][i]), splat(cubics_[1][i]), splat(cubics_[2][i]),
                                splat(cubics_[3][i])};
      const float* const source = grain.source;
      const int64_t step = grain.step * kLanes;
      int64_t position = grain.position;
      grain.advance(kQuantumFrames);
      // Stage by stage over several vectors, whose long chains of steps then overlap.
      for (int frame = 0; frame < kQuantumFrames; frame += kAbreast * kLanes) {
        std::array<Reading, kAbreast> readings;
        std::array<Floats, kAbreast> signals;
        for (int k = 0; k < kAbreast; ++k, position += step) readings[k] = read(source, position, ratio);
        for (int k = 0; k < kAbreast; ++k)
          signals[k] = interpolate<kKind>(readings[k].samples, readings[k].t);
        for (int k = 0; k < kAbreast; ++k) {
          const Floats x = hn::Iota(kF, static_cast<float>(frame + k * kLanes));
          signals[k] =
              hn::Mul(signals[k],
                      hn::MulAdd(x, hn::MulAdd(x, hn::MulAdd(x, cubic[3], cubic[2]), cubic[1]), cubic[0]));
        }
        for (int tap = 0; tap < 2; ++tap) {
          for (int k = 0; k < kAbreast; ++k) add_to(out[tap] + frame + k * kLanes, signals[k], gain[tap]);
        }
      }
    }
  }

  alignas(64) std::array<int32_t, kMax> ages_;
  alignas(64) std::array<float, kMax> rises_;
  alignas(64) std::array<std::array<float, kMax>, 4> cubics_;
  std::array<Grain*, kMax> grains_;
  Channel* bus_;
  int size_ = 0;
};

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
