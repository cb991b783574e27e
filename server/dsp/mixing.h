#pragma once

#include <span>
#include <string>

#include "base/audio.h"

namespace weft {

/// Adds `frames` of `in` to `out`, with a gain that ramps linearly from `from` and reaches `to` on the last
/// frame. Both buffers need kVectorFloats of padding, which is accessed but not changed.
void add_ramped(const float* in, float* out, int frames, float from, float to);

/// An FIR filter: out[i] is the dot product of `taps` with the samples that start at in[i x stride]. The
/// number of taps must be a multiple of 32.
void correlate(const float* in, int stride, std::span<const float> taps, std::span<float> out);

struct Energy {
  float sum_of_squares = 0;  ///< not finite if any sample is not
  float peak = 0;
};

Energy measure_energy(std::span<const float> samples);

inline Energy measure_energy(const Channel& in, int frames) {
  return measure_energy(std::span(in.samples).first(frames));
}

/// The instruction set that the kernels chose on this processor, such as "avx2" or "neon". The first call
/// makes the choice, so make it before the audio thread starts.
std::string vector_instruction_set();
/// Keeps the kernels to vectors no wider than those of "avx512", "avx2", "sse4" or "neon". Call it before any
/// kernel has run.
void limit_vectors(std::string_view widest);

}  // namespace weft
