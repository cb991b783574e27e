#pragma once

#include <doctest/doctest.h>
#include <hwy/targets.h>

#include <string>

#include "dsp/mixing.h"

namespace weft::test {

/// Runs `check` once for each instruction set that the kernels have and this processor runs.
template <typename Check>
void for_each_instruction_set(Check check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (target == HWY_SSSE3) continue;
    hwy::SetSupportedTargetsForTest(target);
    const std::string name = vector_instruction_set();
    CAPTURE(name);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace weft::test
