#include "dsp/gain_matrix.h"

#include "base/assert.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/gain_matrix_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

void add_terms_kernel(std::span<const GainMatrix::Term> terms, std::span<const Channel> inputs, float* out,
                      int frames) {
  // The sums stay in registers until every term is in.
  constexpr int kSums = std::min(8, kQuantumFrames / kLanes);
  const auto length = static_cast<float>(frames);
  for (int first = 0; first < frames; first += kSums * kLanes) {
    const auto offset = [&](int k) { return first + k * kLanes; };
    const auto ordinals = [&](int k) HWY_ATTR { return hn::Iota(kF, static_cast<float>(offset(k) + 1)); };
    std::array<Floats, kSums> sums;
#pragma GCC unroll 8
    for (int k = 0; k < kSums; ++k) sums[k] = hn::LoadU(kF, out + offset(k));
    for (const GainMatrix::Term& term : terms) {
      if (term.input >= inputs.size()) break;
      const float* in = inputs[term.input].data() + first;
      const Floats from = splat(term.from);
      if (term.from == term.to) {
#pragma GCC unroll 8
        for (int k = 0; k < kSums; ++k) sums[k] = hn::MulAdd(hn::LoadU(kF, in + k * kLanes), from, sums[k]);
        continue;
      }
      const Floats slope = splat((term.to - term.from) / length);
#pragma GCC unroll 8
      for (int k = 0; k < kSums; ++k)
        sums[k] = hn::MulAdd(hn::LoadU(kF, in + k * kLanes), hn::MulAdd(ordinals(k), slope, from), sums[k]);
    }
#pragma GCC unroll 8
    for (int k = 0; k < kSums; ++k) {
      float* place = out + offset(k);
      hn::StoreU(hn::IfThenElse(hn::Le(ordinals(k), splat(length)), sums[k], hn::LoadU(kF, place)), kF,
                 place);
    }
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(add_terms_kernel);

GainMatrix::GainMatrix(size_t input_count, size_t output_count)
    : input_count_(input_count),
      gains_(input_count * output_count),
      targets_(gains_),
      terms_(gains_.size()),
      term_counts_(output_count) {}

void GainMatrix::clear_targets() {
  std::ranges::fill(targets_, 0);
  at_rest_ = false;
}

void GainMatrix::add_to_target(size_t input, size_t output, float gain) {
  WEFT_ASSERT(input < input_count_ && output < term_counts_.size());
  targets_[output * input_count_ + input] += gain;
  at_rest_ = false;
}

void GainMatrix::jump_to_targets() { std::ranges::copy(targets_, gains_.begin()); }

void GainMatrix::advance(float fraction) {
  at_rest_ = true;
  for (size_t output = 0; output < term_counts_.size(); ++output) {
    const size_t row = output * input_count_;
    size_t count = 0;
    for (size_t input = 0; input < input_count_; ++input) {
      const float from = gains_[row + input];
      const float target = targets_[row + input];
      if (from == 0 && target == 0) continue;
      if (from != target) at_rest_ = false;
      gains_[row + input] = fraction == 1 ? target : mix(from, target, fraction);
      terms_[row + count++] = {input, from, gains_[row + input]};
    }
    term_counts_[output] = count;
  }
}

void GainMatrix::add(std::span<const Channel> inputs, Channel* out, int frames, float fraction) {
  WEFT_ASSERT(inputs.size() <= input_count_ && frames <= kQuantumFrames);
  if (!at_rest_) advance(fraction);
  for (size_t output = 0; output < term_counts_.size(); ++output) {
    const auto terms = std::span(terms_).subspan(output * input_count_, term_counts_[output]);
    if (!terms.empty()) HWY_DYNAMIC_DISPATCH(add_terms_kernel)(terms, inputs, out[output].data(), frames);
  }
}

}  // namespace weft
#endif
