#include "dsp/partial_bank.h"

#include "base/assert.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/partial_bank_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {
namespace {

/// One vector of partials during a span, in Reinsch's form of the sine recurrence: it costs a multiply and an
/// add per frame, and is well conditioned at low frequencies. Each span restarts from the exact phase, so
/// errors do not accumulate.
struct Oscillators {
  Floats sine;         // sin(phase)
  Floats difference;   // the sine less its value one frame earlier
  Floats coefficient;  // 4 sin^2(step / 2)
  Floats level;
  Floats level_step;

  HWY_INLINE Floats add_frame(Floats sum) {
    level = hn::Add(level, level_step);
    sum = hn::MulAdd(level, sine, sum);
    difference = hn::NegMulAdd(coefficient, sine, difference);
    sine = hn::Add(sine, difference);
    return sum;
  }
};

/// Sets up one vector of partials, from `first`, for a span of `frames`, and stores their phases and levels
/// at its end.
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
  const auto end_phase = hn::Add(start, hn::Mul(steps, hn::Set(wrapping, static_cast<uint32_t>(frames))));
  hn::StoreU(hn::BitCast(kI, end_phase), kI, &bank.phase[first]);
  // sin(p) - sin(p - s) = 2 sin(s / 2) cos(p - s / 2), and the cosine is a sine a quarter cycle later.
  const auto cosine_phase = hn::Sub(hn::Add(start, hn::Set(wrapping, 1U << 30)), hn::ShiftRight<1>(steps));

  const Floats chord = hn::Mul(splat(2), sin_pi(frequency));
  return {sin_phase(phase), hn::Mul(chord, sin_phase(hn::BitCast(kI, cosine_phase))), hn::Mul(chord, chord),
          level, hn::Mul(hn::Sub(target, level), splat(1.0F / static_cast<float>(frames)))};
}

}  // namespace

/// Renders one vector for each index, interleaved, so that the latencies of their recurrences overlap.
template <int... kIndex>
HWY_INLINE void add_vectors(PartialBank& bank, float* levels, int first, GroupFrames& out, int frames,
                            std::integer_sequence<int, kIndex...> /*indices*/) {
  for (int group = 0; group < kBankGroups; group += kLanes) {
    std::array<Oscillators, sizeof...(kIndex)> oscillators = {
        begin_span(bank, levels, first + group + kIndex * kBankGroups, frames)...};
    for (int i = 0; i < frames; ++i) {
      Floats sum = hn::Load(kF, &out.frames[i][group]);
      ((sum = oscillators[kIndex].add_frame(sum)), ...);
      hn::Store(sum, kF, &out.frames[i][group]);
    }
  }
}

void partial_kernel(PartialBank& bank, float* levels, int end, GroupFrames& out, int frames) {
  int first = 0;
  constexpr int kVectors = kBankBlock / kBankGroups;
  // Only AVX-512 has the registers for two blocks.
  for (; kLanes == kVectorFloats && first + kBankBlock < end; first += 2 * kBankBlock)
    add_vectors(bank, levels, first, out, frames, std::make_integer_sequence<int, 2 * kVectors>());
  for (; first < end; first += kBankBlock)
    add_vectors(bank, levels, first, out, frames, std::make_integer_sequence<int, kVectors>());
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
  WEFT_ASSERT(count >= 0 && count <= std::ssize(frequency));
  WEFT_ASSERT(frames > 0 && frames <= kQuantumFrames);
  HWY_DYNAMIC_DISPATCH(partial_kernel)(*this, level_.data(), count, out, frames);
}

}  // namespace weft
#endif
