#include "dsp/mixing.h"

#include "base/assert.h"
#include "base/text.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/mixing_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

void add_ramped_kernel(const float* in, float* out, int frames, float from, float to) {
  const Floats last = splat(static_cast<float>(frames));
  const Floats slope = splat((to - from) / static_cast<float>(frames));
  Floats ordinal = hn::Iota(kF, 1);
  for (int i = 0; i < frames; i += kLanes, ordinal = hn::Add(ordinal, splat(kLanes))) {
    const Floats signal = hn::IfThenElseZero(hn::Le(ordinal, last), hn::LoadU(kF, in + i));
    hn::StoreU(hn::MulAdd(signal, hn::MulAdd(ordinal, slope, splat(from)), hn::LoadU(kF, out + i)), kF,
               out + i);
  }
}

void correlate_kernel(const float* in, int stride, std::span<const float> taps, std::span<float> out) {
  for (float& result : out) {
    Floats even = hn::Zero(kF);
    Floats odd = hn::Zero(kF);
    for (size_t i = 0; i < taps.size(); i += 2 * kLanes) {
      even = hn::MulAdd(hn::LoadU(kF, in + i), hn::LoadU(kF, &taps[i]), even);
      odd = hn::MulAdd(hn::LoadU(kF, in + i + kLanes), hn::LoadU(kF, &taps[i + kLanes]), odd);
    }
    result = hn::GetLane(hn::SumOfLanes(kF, hn::Add(even, odd)));
    in += stride;
  }
}

Energy energy_kernel(const float* in, size_t count) {
  Floats sum = hn::Zero(kF);
  Floats peak = hn::Zero(kF);
  size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    const Floats signal = hn::LoadU(kF, in + i);
    sum = hn::MulAdd(signal, signal, sum);
    peak = hn::Max(peak, hn::Abs(signal));
  }
  Energy energy{hn::GetLane(hn::SumOfLanes(kF, sum)), hn::GetLane(hn::MaxOfLanes(kF, peak))};
  for (; i < count; ++i)
    energy = {energy.sum_of_squares + in[i] * in[i], std::max(energy.peak, std::abs(in[i]))};
  return energy;
}

const char* target_name() { return HWY_TARGET == HWY_AVX3 ? "AVX512" : hwy::TargetName(HWY_TARGET); }

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(add_ramped_kernel);
HWY_EXPORT(energy_kernel);
HWY_EXPORT(correlate_kernel);
HWY_EXPORT(target_name);

void correlate(const float* in, int stride, std::span<const float> taps, std::span<float> out) {
  WEFT_ASSERT(taps.size() % 32 == 0);
  HWY_DYNAMIC_DISPATCH(correlate_kernel)(in, stride, taps, out);
}

void add_ramped(const float* in, float* out, int frames, float from, float to) {
  HWY_DYNAMIC_DISPATCH(add_ramped_kernel)(in, out, frames, from, to);
}

Energy measure_energy(std::span<const float> samples) {
  return HWY_DYNAMIC_DISPATCH(energy_kernel)(samples.data(), samples.size());
}

void limit_vectors(std::string_view widest) {
  // Only x86-64 has a choice. SSE4 and NEON are equally wide, so each name allows the other.
  const int64_t target = widest == "avx512" ? HWY_AVX3 : widest == "avx2" ? HWY_AVX2 : HWY_SSE4;
  hwy::DisableTargets(target - 1);  // wider ones have lower bits
}

std::string vector_instruction_set() {
  const std::string name = lower_case(HWY_DYNAMIC_DISPATCH(target_name)());
  return name.substr(0, name.find('_'));  // Highway names variants, such as NEON_WITHOUT_AES
}

}  // namespace weft
#endif
