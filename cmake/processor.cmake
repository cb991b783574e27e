# What depends on the processor: the instruction sets of the kernels, and arithmetic that agrees with x86-64's.

# Left out: SSSE3 and the variants of AVX-512, which would only slow the build, and SVE, whose vectors cannot be
# members of a struct. Highway gives better sets lower bits.
set(unused_sets "(HWY_AVX3-1)|HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128")
target_compile_definitions(PkgConfig::hwy INTERFACE "HWY_DISABLED_TARGETS=(${unused_sets})")

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  # Every arm64 processor has NEON, so there is no choice to make at run time. The second name tells Highway
  # that it could not make one. Otherwise Highway 1.0 compiles for NEON with AES, which the Raspberry Pi 3 and 4 lack.
  target_compile_definitions(PkgConfig::hwy INTERFACE HWY_COMPILE_ONLY_STATIC TOOLCHAIN_MISS_SYS_AUXV_H)
  # On x86-64 a char is signed, and only the kernels fuse a multiply with an add.
  add_compile_options(-fsigned-char -ffp-contract=off)
  set(WEFT_KERNEL_OPTIONS -ffp-contract=fast)
  # Otherwise g++ notes each argument that versions before 10.1 passed differently.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
endif()
