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
  static uint32_t read() {
    uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return static_cast<uint32_t>(mode);
  }
  static void write(uint32_t mode) { asm volatile("msr fpcr, %0" : : "r"(uint64_t{mode}) : "memory"); }
#else
  static constexpr uint32_t kFlush = 0;
  static uint32_t read() { return 0; }
  static void write(uint32_t /*mode*/) {}
#endif

  uint32_t saved_;
};

}  // namespace weft
