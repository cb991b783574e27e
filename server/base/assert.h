#pragma once

#include <cstdio>
#include <cstdlib>

/// States an invariant of our own code; bad input gets a Refusal instead. The sanitizer builds check it and
/// abort. Other builds only compile it, so it costs the audio thread nothing and must have no side effect.
#ifdef WEFT_ASSERTIONS
#define WEFT_ASSERT(condition) \
  ((condition) ? static_cast<void>(0) : ::weft::fail_assertion(#condition, __FILE__, __LINE__))
#else
#define WEFT_ASSERT(condition) static_cast<void>(sizeof(static_cast<bool>(condition)))
#endif

namespace weft {

[[noreturn]] inline void fail_assertion(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
  std::abort();
}

}  // namespace weft
