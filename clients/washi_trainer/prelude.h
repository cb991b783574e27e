#pragma once

// Comes before every source of the trainer. libtorch 1.13 destroys a vector of a type that is not yet
// complete, which clang, and so clang-tidy, rejects when the vector is constexpr.
#if defined(__clang__) && __has_include(<bits/c++config.h>)
#include <algorithm>
#include <string>
#pragma push_macro("_GLIBCXX20_CONSTEXPR")
#undef _GLIBCXX20_CONSTEXPR   // NOLINT
#define _GLIBCXX20_CONSTEXPR  // NOLINT

#define __fill_a1 weft_fill_bits  // NOLINT: one function of it has been declared constexpr already
#include <vector>
#undef __fill_a1  // NOLINT
#pragma pop_macro("_GLIBCXX20_CONSTEXPR")
#endif
