#pragma once

#include <cstdint>

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace weft {

/// Flushes denormal numbers to zero on this thread while it exists. Decaying filters reach them, and many
/// processors take a hundred times longer over them.
class FlushDenormals {
 public:
  FlushDenormals() : saved_(read()) { write(saved_ | kFlush); }
  ~FlushDenormals() { write(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__SSE__)
  static constexpr uint32_t kFlush = 0x8040;  // MXCSR: flush to zero, denormals are zero
  static uint32_t read() { return _mm_getcsr(); }
  static void write(uint32_t mode) { _mm_setcsr(mode); }
#elif defined(__aarch64__)
  static constexpr uint32_t kFlush = 1 << 24;  // FPCR: flush to zero
  static uint32_t read() { return __builtin_aarch64_get_fpcr(); }
  static void write(uint32_t mode) { __builtin_aarch64_set_fpcr(mode); }
#else
  static constexpr uint32_t kFlush = 0;
  static uint32_t read() { return 0; }
  static void write(uint32_t /*mode*/) {}
#endif

  uint32_t saved_;
};

}  // namespace weft
