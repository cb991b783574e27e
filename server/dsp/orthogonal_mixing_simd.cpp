#include "dsp/orthogonal_mixing.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/orthogonal_mixing_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd_math.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

/// The Hadamard transform of `kSize` channels that lie `stride` apart. So few fit in registers.
template <size_t kSize>
HWY_INLINE void butterflies(Channel* channels, size_t stride, int frames, float gain) {
  for (int i = 0; i < frames; i += kLanes) {
    std::array<Floats, kSize> x;
#pragma GCC unroll 8
    for (size_t k = 0; k < kSize; ++k) x[k] = hn::Load(kF, channels[k * stride].data() + i);
#pragma GCC unroll 3
    for (size_t bit = 1; bit < kSize; bit *= 2) {
#pragma GCC unroll 8
      for (size_t k = 0; k < kSize; ++k) {
        if ((k & bit) != 0) continue;
        const Floats difference = hn::Sub(x[k], x[k | bit]);
        x[k] = hn::Add(x[k], x[k | bit]);
        x[k | bit] = difference;
      }
    }
#pragma GCC unroll 8
    for (size_t k = 0; k < kSize; ++k)
      hn::Store(hn::Mul(x[k], splat(gain)), kF, channels[k * stride].data() + i);
  }
}

void hadamard_kernel(Channel* channels, int frames) {
  static_assert(kHadamardSize == 32);
  for (size_t first = 0; first < kHadamardSize; first += 8) butterflies<8>(channels + first, 1, frames, 1);
  for (size_t first = 0; first < 8; ++first)
    butterflies<4>(channels + first, 8, frames, std::numbers::sqrt2_v<float> / 8);
}

void rotate_pair_kernel(float* x, float* y, int frames, double turns, double turns_per_frame) {
  const Floats first_sine = splat(static_cast<float>(std::sin(2 * kPi * turns)));
  const Floats first_cosine = splat(static_cast<float>(std::cos(2 * kPi * turns)));
  const Floats step = splat(static_cast<float>(2 * kPi * turns_per_frame));
  Floats frame = hn::Iota(kF, 0);
  for (int i = 0; i < frames; i += kLanes, frame = hn::Add(frame, splat(kLanes))) {
    // The angle since the first frame is so small that it is its own sine, and its cosine is 1 - a^2 / 2.
    const Floats angle = hn::Mul(frame, step);
    const Floats near_one = hn::NegMulAdd(hn::Mul(angle, splat(0.5F)), angle, splat(1));
    const Floats sine = hn::MulAdd(first_cosine, angle, hn::Mul(first_sine, near_one));
    const Floats cosine = hn::NegMulAdd(first_sine, angle, hn::Mul(first_cosine, near_one));
    const Floats old_x = hn::Load(kF, x + i);
    const Floats old_y = hn::Load(kF, y + i);
    hn::Store(hn::NegMulAdd(sine, old_y, hn::Mul(cosine, old_x)), kF, x + i);
    hn::Store(hn::MulAdd(sine, old_x, hn::Mul(cosine, old_y)), kF, y + i);
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(hadamard_kernel);
HWY_EXPORT(rotate_pair_kernel);

void hadamard_transform(std::array<Channel, kHadamardSize>& channels, int frames) {
  HWY_DYNAMIC_DISPATCH(hadamard_kernel)(channels.data(), frames);
}

void rotate_pair(Channel& x, Channel& y, int frames, double turns, double turns_per_frame) {
  HWY_DYNAMIC_DISPATCH(rotate_pair_kernel)(x.data(), y.data(), frames, turns, turns_per_frame);
}

}  // namespace weft
#endif
