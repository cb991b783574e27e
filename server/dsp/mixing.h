#pragma once

#include <span>
#include <string>

#include "base/audio.h"

namespace weft {

/// Adds `frames` of `in` to `out`, with a gain that moves in a straight line and reaches `to` on the last.
/// Both may be touched, unchanged, up to kVectorFloats beyond.
void add_ramped(const float* in, float* out, int frames, float from, float to);

/// out[i] is `taps` times the samples from in[i x stride]. The number of taps is a multiple of 32.
void correlate(const float* in, int stride, std::span<const float> taps, std::span<float> out);

struct Energy {
  float sum_of_squares = 0;  ///< not finite if any sample is not
  float peak = 0;
};

Energy measure_energy(std::span<const float> samples);

inline Energy measure_energy(const Channel& in, int frames) {
  return measure_energy(std::span(in.samples).first(frames));
}

/// The instruction set that the kernels chose on this processor, such as "AVX2". The first call makes
/// the choice, so make it before the audio thread starts.
std::string vector_instruction_set();
/// Before that: keeps the kernels to "avx2" or "sse4", or narrower.
void limit_vectors(std::string_view widest);

}  // namespace weft
