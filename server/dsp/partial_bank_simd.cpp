#include "dsp/partial_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/partial_bank_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {
namespace {

/// A vector of partials during one span, as the "magic circle": two multiplies a frame, and well
/// conditioned at low pitch. Each span starts afresh from the exact phase, so errors do not add up.
struct Oscillators {
  Floats sine;    // sin(phase)
  Floats cosine;  // cos(phase - step / 2)
  Floats turn;    // 2 sin(step / 2)
  Floats level;
  Floats slope;

  HWY_INLINE Floats add_frame(Floats sum) {
    level = hn::Add(level, slope);
    sum = hn::MulAdd(level, sine, sum);
    cosine = hn::NegMulAdd(turn, sine, cosine);
    sine = hn::MulAdd(turn, cosine, sine);
    return sum;
  }
};

/// Sets up the partials from `first` for `frames`, and stores where that span will leave them.
HWY_INLINE Oscillators begin_span(PartialBank& bank, float* levels, int first, int frames) {
  const Floats end = splat(PartialBank::kFadeEnd);
  const Floats frequency = hn::Min(hn::LoadU(kF, &bank.frequency[first]), end);
  const Floats fade =
      hn::Mul(hn::Sub(end, frequency), splat(1 / (PartialBank::kFadeEnd - PartialBank::kFadeStart)));
  const Floats target = hn::Mul(hn::LoadU(kF, &bank.amplitude[first]), hn::Min(fade, splat(1)));
  const Floats level = hn::LoadU(kF, levels + first);
  hn::StoreU(target, kF, levels + first);

  const Ints step = hn::NearestInt(hn::Mul(frequency, splat(0x1p32F)));
  const Ints phase = hn::LoadU(kI, &bank.phase[first]);
  const hn::RebindToUnsigned<FloatTag> wrapping;
  const auto start = hn::BitCast(wrapping, phase);
  const auto steps = hn::BitCast(wrapping, step);
  const auto moved = hn::Add(start, hn::Mul(steps, hn::Set(wrapping, static_cast<uint32_t>(frames))));
  hn::StoreU(hn::BitCast(kI, moved), kI, &bank.phase[first]);
  const auto quarter_on = hn::Sub(hn::Add(start, hn::Set(wrapping, 1U << 30)), hn::ShiftRight<1>(steps));

  const Floats half_turn = sin_pi(frequency);
  return {sin_phase(phase), sin_phase(hn::BitCast(kI, quarter_on)), hn::Add(half_turn, half_turn), level,
          hn::Mul(hn::Sub(target, level), splat(1.0F / static_cast<float>(frames)))};
}

}  // namespace

void partial_kernel(PartialBank& bank, float* levels, int count, GroupFrames& out, int frames) {
  for (int block = 0; block < count; block += kBankBlock) {
    for (int group = 0; group < kBankGroups; group += kLanes) {
      Oscillators a = begin_span(bank, levels, block + group, frames);
      Oscillators b = begin_span(bank, levels, block + group + kBankGroups, frames);
      Oscillators c = begin_span(bank, levels, block + group + 2 * kBankGroups, frames);
      Oscillators d = begin_span(bank, levels, block + group + 3 * kBankGroups, frames);
      for (int i = 0; i < frames; ++i) {
        float* sums = &out.frames[i][group];
        hn::Store(d.add_frame(c.add_frame(b.add_frame(a.add_frame(hn::Load(kF, sums))))), kF, sums);
      }
    }
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(partial_kernel);

PartialBank::PartialBank(int capacity)
    : frequency(round_up_to_block(capacity)),
      amplitude(frequency.size()),
      phase(frequency.size()),
      level_(frequency.size()) {}

void PartialBank::render(int count, GroupFrames& out, int frames) {
  HWY_DYNAMIC_DISPATCH(partial_kernel)(*this, level_.data(), count, out, frames);
}

}  // namespace weft
#endif
