# Toolchain file: Debian's cross compiler, and the sysroot that scripts/sysroot.sh makes.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_LIBRARY_ARCHITECTURE aarch64-linux-gnu)
get_filename_component(roots ${CMAKE_CURRENT_LIST_DIR}/../build-roots ABSOLUTE)
set(CMAKE_SYSROOT ${roots}/arm64-sysroot)

set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${CMAKE_SYSROOT})
set(ENV{PKG_CONFIG_PATH} "")
set(ENV{PKG_CONFIG_LIBDIR}
  ${CMAKE_SYSROOT}/usr/lib/aarch64-linux-gnu/pkgconfig:${CMAKE_SYSROOT}/usr/lib/pkgconfig:${CMAKE_SYSROOT}/usr/share/pkgconfig)

# The programs find their libraries in the usual places, on a Pi and under the emulator alike.
set(CMAKE_SKIP_RPATH ON)
set(libraries ${CMAKE_SYSROOT}/usr/lib/aarch64-linux-gnu)
set(CMAKE_EXE_LINKER_FLAGS_INIT
  "-Wl,-rpath-link,${libraries}:${libraries}/pulseaudio:${CMAKE_SYSROOT}/lib/aarch64-linux-gnu")

# Only the tests use this. The Cortex-A72 is the processor of the Raspberry Pi 4.
set(CMAKE_CROSSCOMPILING_EMULATOR ${roots}/qemu-aarch64 -cpu cortex-a72 -L ${CMAKE_SYSROOT})
