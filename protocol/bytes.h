#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/assert.h"

namespace weft::osc {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;

/// The big-endian word at the start of `bytes`, which must hold four bytes.
inline uint32_t read_word(ByteView bytes) {
  WEFT_ASSERT(bytes.size() >= 4);
  return uint32_t{bytes[0]} << 24 | uint32_t{bytes[1]} << 16 | uint32_t{bytes[2]} << 8 | bytes[3];
}

inline void append_word(Bytes& bytes, uint32_t word) {
  for (const int shift : {24, 16, 8, 0}) bytes.push_back(static_cast<uint8_t>(word >> shift));
}

/// The space that an OSC string of `length` characters takes, with its terminator and padding.
constexpr size_t padded_size(size_t length) { return (length + 4) & ~size_t{3}; }

}  // namespace weft::osc
