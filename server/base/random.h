#pragma once

#include <cstdint>
#include <string_view>

namespace weft {

/// SplitMix64's output function: scrambles a counter into 64 good bits.
constexpr uint64_t scramble(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
  return x ^ (x >> 31);
}

/// A hash that is the same on every platform, unlike std::hash.
constexpr uint64_t hash_text(std::string_view text, uint64_t seed) {
  for (const char c : text) seed = scramble(seed + 1) ^ static_cast<uint8_t>(c);
  return scramble(seed);
}

/// SplitMix64. Each user owns one, so that nothing depends on the order in which others draw.
class Random {
 public:
  /// One seed gives an unrelated sequence for each `purpose`.
  explicit Random(uint64_t seed = 0, uint64_t purpose = 0) : state_(scramble(scramble(seed + 1) + purpose)) {}

  uint64_t bits() { return scramble(state_ += 0x9E3779B97F4A7C15); }
  /// In [0, 1).
  float uniform() { return static_cast<float>(bits() >> 40) * 0x1p-24F; }
  /// In [-1, 1).
  float bipolar() { return 2 * uniform() - 1; }
  /// In [0, count).
  int below(int count) { return static_cast<int>(((bits() >> 32) * static_cast<uint64_t>(count)) >> 32); }

 private:
  uint64_t state_;
};

}  // namespace weft
