#pragma once

#include <doctest/doctest.h>
#include <hwy/targets.h>

#include <set>
#include <string>

#include "dsp/mixing.h"

namespace weft::test {

/// Runs `check` once for each instruction set that the kernels have and this processor runs.
/// Fails if the kernels do not follow the switch, since one set would then be tested in place of another.
template <typename Check>
void for_each_instruction_set(Check check) {
  /// Restores the usual choice, even when a REQUIRE throws.
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  std::set<std::string> tested;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const std::string name = vector_instruction_set();
    CAPTURE(name);
    CHECK(tested.insert(name).second);
    check();
  }
  CHECK(!tested.empty());
}

}  // namespace weft::test
