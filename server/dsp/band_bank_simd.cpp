#include "dsp/band_bank.h"

#include "base/assert.h"
#include "base/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/band_bank_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {
namespace {

using WordTag = hn::RebindToUnsigned<FloatTag>;
constexpr WordTag kW;

/// One vector of bands during a span. They are trapezoidal state-variable filters, which stay stable and free
/// of clicks while their coefficients move.
struct Filters {
  hn::Vec<WordTag> noise;
  Floats band, low;
  Floats input_gain, band_gain, low_feedback, low_gain;
  Floats level, level_step;

  HWY_INLINE Floats next_noise() {
    noise = hn::Add(hn::Mul(noise, hn::Set(kW, BandBank::kMultiplier)), hn::Set(kW, BandBank::kIncrement));
    return hn::ConvertTo(kF, hn::BitCast(kI, noise));
  }

  HWY_INLINE Floats add_frame(Floats in, Floats sum) {
    const Floats driven = hn::MulAdd(in, input_gain, hn::Mul(band_gain, band));
    const Floats out = hn::NegMulAdd(low_feedback, low, driven);
    band = hn::MulSub(splat(2), out, band);
    low = hn::MulAdd(low_gain, out, low);
    level = hn::Add(level, level_step);
    return hn::MulAdd(level, out, sum);
  }
};

/// Moves `current` by `fraction` of the way to `target`, and returns the new value.
HWY_INLINE Floats approach(float* current, const float* target, Floats fraction) {
  const Floats from = hn::LoadU(kF, current);
  const Floats to = hn::LoadU(kF, target);
  const Floats moved =
      hn::IfThenElse(hn::Eq(fraction, splat(1)), to, hn::MulAdd(hn::Sub(to, from), fraction, from));
  hn::StoreU(moved, kF, current);
  return moved;
}

HWY_INLINE Filters begin_span(const BandBank& bank, BandBank::State& state, int first, float fraction,
                              int frames, bool uses_noise) {
  const Floats level = hn::LoadU(kF, &state.level[first]);
  const Floats target = approach(&state.level[first], &bank.amplitude[first], splat(fraction));
  const Floats tuning_fraction = hn::IfThenElse(hn::Eq(level, hn::Zero(kF)), splat(1), splat(fraction));
  const Floats highest = splat(BandBank::kHighestCentre);
  const Floats lowest = splat(1e-7F);
  const Floats centre =
      hn::Min(hn::Max(approach(&state.centre[first], &bank.centre[first], tuning_fraction), lowest), highest);
  const Floats width =
      hn::Min(hn::Max(approach(&state.width[first], &bank.width[first], tuning_fraction), lowest), highest);

  // g = tan(pi centre). The damping k makes the width exact at any centre: g k = tan(pi width) (1 + g^2).
  const auto tan_pi = [](Floats x) HWY_ATTR { return hn::Div(sin_pi(x), sin_pi(hn::Sub(splat(0.5F), x))); };
  const Floats g = tan_pi(centre);
  const Floats undamped = hn::MulAdd(g, g, splat(1));
  const Floats gk = hn::Mul(tan_pi(width), undamped);
  const Floats band_gain = hn::Div(splat(1), hn::Add(undamped, gk));
  // The filter passes g^2 keep / (g k) of its input's power, and uniform noise has a power of 1/3.
  const Floats unity_gain = hn::Mul(gk, band_gain);
  const Floats input_gain =
      uses_noise ? hn::Mul(hn::Sqrt(hn::Mul(splat(3), unity_gain)), splat(0x1p-31F)) : unity_gain;

  return {hn::LoadU(kW, &state.noise[first]),
          hn::LoadU(kF, &state.band[first]),
          hn::LoadU(kF, &state.low[first]),
          input_gain,
          band_gain,
          hn::Mul(g, band_gain),
          hn::Add(g, g),
          level,
          hn::Mul(hn::Sub(target, level), splat(1.0F / static_cast<float>(frames)))};
}

HWY_INLINE void end_span(const Filters& filters, BandBank::State& state, int first) {
  hn::StoreU(filters.noise, kW, &state.noise[first]);
  hn::StoreU(filters.band, kF, &state.band[first]);
  hn::StoreU(filters.low, kF, &state.low[first]);
}

HWY_INLINE bool is_silent(const BandBank& bank, const BandBank::State& state, int block) {
  Floats any = hn::Zero(kF);
  for (int i = block; i < block + kBankBlock; i += kLanes) {
    any = hn::Or(any, hn::Or(hn::LoadU(kF, &bank.amplitude[i]), hn::LoadU(kF, &state.level[i])));
  }
  return hn::AllTrue(kF, hn::Eq(any, hn::Zero(kF)));
}

}  // namespace

void band_kernel(const BandBank& bank, BandBank::State& state, int first, int end, float fraction,
                 GroupFrames& out, int frames, const float* input) {
  for (int block = first; block < end; block += kBankBlock) {
    if (is_silent(bank, state, block)) continue;
    // Two vectors at a time: four would not fit in the registers.
    for (int half = block; half < block + kBankBlock; half += 2 * kBankGroups) {
      for (int group = 0; group < kBankGroups; group += kLanes) {
        Filters a = begin_span(bank, state, half + group, fraction, frames, input == nullptr);
        Filters b = begin_span(bank, state, half + group + kBankGroups, fraction, frames, input == nullptr);
        for (int i = 0; i < frames; ++i) {
          float* sums = &out.frames[i][group];
          const Floats sum =
              a.add_frame(input == nullptr ? a.next_noise() : splat(input[i]), hn::Load(kF, sums));
          hn::Store(b.add_frame(input == nullptr ? b.next_noise() : splat(input[i]), sum), kF, sums);
        }
        end_span(a, state, half + group);
        end_span(b, state, half + group + kBankGroups);
      }
    }
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(band_kernel);

BandBank::BandBank(int capacity)
    : centre(round_up_to_block(capacity)),
      width(centre),
      amplitude(centre),
      state_{centre, centre, centre, centre, centre, std::vector<uint32_t>(centre.size())} {
  seed(0);
}

void BandBank::seed(uint64_t seed) {
  Random random(seed);
  for (uint32_t& noise : state_.noise) noise = static_cast<uint32_t>(random.bits());
}

void BandBank::clear() {
  for (std::vector<float>* values : {&state_.level, &state_.band, &state_.low})
    std::fill(values->begin(), values->end(), 0);
}

void BandBank::render(int count, float fraction, GroupFrames& out, int frames, const float* input) {
  WEFT_ASSERT(count >= 0 && count <= std::ssize(centre));
  WEFT_ASSERT(frames > 0 && frames <= kQuantumFrames);
  const int parts = count < kMinParallelBands ? 1 : RenderThreadPool::kParts;
  const int bands_per_part = round_up_to_block((count + parts - 1) / parts);
  RenderThreadPool::parallel_for(RenderThreadPool::Level::kKernel, parts, [&](int part) {
    if (part > 0) part_outputs_[part - 1].clear();
    HWY_DYNAMIC_DISPATCH(band_kernel)
    (*this, state_, part * bands_per_part, std::min((part + 1) * bands_per_part, count), fraction,
     part > 0 ? part_outputs_[part - 1] : out, frames, input);
  });
  for (const GroupFrames& sum : std::span(part_outputs_).first(parts - 1))
    add_ramped(sum.frames[0].data(), out.frames[0].data(), kQuantumFrames * kBankGroups, 1, 1);
}

}  // namespace weft
#endif
