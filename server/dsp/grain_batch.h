// The grain kernel's fast path, which most grains of a dense cloud take. Included once per instruction set.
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

/// Renders a whole quantum of long Hann grains that have no filter, at most two taps and a ratio of at
/// most 2. The windows of the whole batch are fitted first, one grain to a lane, so that the loop which reads
/// the source has no branches.
template <Interpolation kKind>
class GrainBatch {
 public:
  HWY_INLINE explicit GrainBatch(Channel* bus) : bus_(bus) {}

  /// Queues `grain`, which the next `flush` renders and advances.
  HWY_INLINE void add(Grain& grain) {
    grains_[size_] = &grain;
    ages_[size_] = grain.age_frames;
    rises_[size_] = grain.rise_per_frame;
    if (size_ < kLookAhead) prefetch_source(grain);
    if (++size_ == kCapacity) flush();
  }

  HWY_INLINE void flush() {
    if (size_ == 0) return;
    fit_windows();
    render();
    size_ = 0;
  }

 private:
  static constexpr int kCapacity = 64;
  static constexpr int kLookAhead = 3;
  static constexpr int kUnroll = kLanes == 16 ? 4 : 2;
  /// Adding this to a position within a vector fixes the float's exponent, so that the sample index and the
  /// fraction can be read straight from the bits of its mantissa.
  static constexpr float kBias = 2 * kVectorFloats;
  static constexpr int32_t kBiasBits = std::bit_cast<int32_t>(kBias);
  static constexpr int kFractionBits = 18;

  /// For each grain, fits a cubic in the frame number through its window at 0, 1/3, 2/3 and 1 of the quantum.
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
      const Floats at_one_third = at(kThird);
      const Floats at_two_thirds = at(2 * kThird);
      // Newton's forward differences
      const Floats first = hn::Sub(at_one_third, start);
      const Floats middle = hn::Sub(at_two_thirds, at_one_third);
      const Floats second = hn::Sub(middle, first);
      const Floats third = hn::Sub(hn::Sub(hn::Sub(at(kQuantumFrames), at_two_thirds), middle), second);
      const Floats slope = hn::MulAdd(third, splat(1 / 3.0F), hn::NegMulAdd(second, splat(0.5F), first));
      hn::Store(start, kF, &cubics_[0][i]);
      hn::Store(hn::Mul(slope, splat(1 / kThird)), kF, &cubics_[1][i]);
      hn::Store(hn::Mul(hn::Sub(second, third), splat(0.5F / (kThird * kThird))), kF, &cubics_[2][i]);
      hn::Store(hn::Mul(third, splat(1 / (6 * kThird * kThird * kThird))), kF, &cubics_[3][i]);
    }
  }

  struct SourceTaps {
    Neighbours samples;
    Floats t;
  };

  static HWY_INLINE SourceTaps read(const float* source, int64_t position, Floats steps, Floats ratio) {
    const auto fraction = static_cast<int32_t>(static_cast<uint32_t>(position) >> (32 - kFractionBits));
    const Floats first = hn::BitCast(kF, hn::Set(kI, kBiasBits | fraction));
    const Ints position_bits = hn::BitCast(kI, hn::MulAdd(steps, ratio, first));
    Ints index = hn::ShiftRight<kFractionBits>(position_bits);
    // With 16 lanes, the shuffle ignores the bits of the bias.
    if constexpr (kLanes < 16) index = hn::Sub(index, hn::Set(kI, kBiasBits >> kFractionBits));
    const Ints fraction_bits = hn::And(position_bits, hn::Set(kI, kBiasBits | ((1 << kFractionBits) - 1)));
    return {fetch<true>(source + (position >> 32), index),
            hn::Sub(hn::BitCast(kF, fraction_bits), splat(kBias))};
  }

  HWY_NOINLINE void render() const {
    for (int i = 0; i < size_; ++i) {
      if (i + kLookAhead < size_) prefetch_source(*grains_[i + kLookAhead]);
      Grain& grain = *grains_[i];
      const Floats ratio = splat(static_cast<float>(grain.speed()) * 0x1p-32F);
      const Floats steps = lane_steps(grain);
      const std::array out = {bus_[grain.taps.channel[0]].data(), bus_[grain.taps.channel[1]].data()};
      const std::array gain = {splat(grain.taps.gain[0]), splat(grain.taps.gain[1])};
      const std::array cubic = {splat(cubics_[0][i]), splat(cubics_[1][i]), splat(cubics_[2][i]),
                                splat(cubics_[3][i])};
      const float* const source = grain.source;
      const int64_t step = grain.step * kLanes;
      int64_t position = lowest_lane_position(grain);
      grain.advance(kQuantumFrames);
      // Run each stage over several vectors, so that their long dependency chains overlap.
      for (int frame = 0; frame < kQuantumFrames; frame += kUnroll * kLanes) {
        std::array<SourceTaps, kUnroll> source_taps;
        std::array<Floats, kUnroll> signals;
        for (int k = 0; k < kUnroll; ++k, position += step)
          source_taps[k] = read(source, position, steps, ratio);
        for (int k = 0; k < kUnroll; ++k)
          signals[k] = interpolate<kKind>(source_taps[k].samples, source_taps[k].t);
        for (int k = 0; k < kUnroll; ++k) {
          const Floats x = hn::Iota(kF, static_cast<float>(frame + k * kLanes));
          signals[k] =
              hn::Mul(signals[k],
                      hn::MulAdd(x, hn::MulAdd(x, hn::MulAdd(x, cubic[3], cubic[2]), cubic[1]), cubic[0]));
        }
        for (int tap = 0; tap < 2; ++tap) {
          for (int k = 0; k < kUnroll; ++k) add_to(out[tap] + frame + k * kLanes, signals[k], gain[tap]);
        }
      }
    }
  }

  alignas(64) std::array<int32_t, kCapacity> ages_;
  alignas(64) std::array<float, kCapacity> rises_;
  alignas(64) std::array<std::array<float, kCapacity>, 4> cubics_;
  std::array<Grain*, kCapacity> grains_;
  Channel* bus_;
  int size_ = 0;
};

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
