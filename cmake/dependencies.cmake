# Every library comes from Debian 12 or 13; scripts/packages.sh names the packages.
if(CMAKE_SYSROOT)
  # The compiler searches these by itself, which CMake fails to see through ccache. Named again, they would come
  # before the compiler's own C library headers, and be mixed with them.
  list(APPEND CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES
    ${CMAKE_SYSROOT}/usr/include ${CMAKE_SYSROOT}/usr/include/${CMAKE_LIBRARY_ARCHITECTURE})
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json REQUIRED)

pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(jpeg REQUIRED IMPORTED_TARGET libjpeg)
pkg_check_modules(kissfft REQUIRED IMPORTED_TARGET kissfft-float)
pkg_check_modules(liblo REQUIRED IMPORTED_TARGET liblo)
pkg_check_modules(png REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(pugixml REQUIRED IMPORTED_TARGET pugixml)
pkg_check_modules(portaudio REQUIRED IMPORTED_TARGET portaudio-2.0)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(soxr REQUIRED IMPORTED_TARGET soxr)
pkg_check_modules(fmt REQUIRED IMPORTED_TARGET fmt)
pkg_check_modules(spdlog REQUIRED IMPORTED_TARGET spdlog)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(vorbis REQUIRED IMPORTED_TARGET vorbisenc vorbis ogg)

# These have only headers. On macOS, Homebrew's folder and that of scripts/homebrew.sh are not searched unasked.
find_path(WEFT_STB_INCLUDE_DIR stb/stb_image.h REQUIRED)
find_path(WEFT_QUEUE_INCLUDE_DIR readerwriterqueue/readerwriterqueue.h REQUIRED)
include_directories(SYSTEM ${WEFT_STB_INCLUDE_DIR} ${WEFT_QUEUE_INCLUDE_DIR})

# These are optional: server/space and server/platform use each target if it exists.
if(WEFT_MYSOFA)
  pkg_check_modules(mysofa IMPORTED_TARGET libmysofa)
endif()
if(WEFT_SYSTEMD)
  pkg_check_modules(systemd IMPORTED_TARGET libsystemd)
endif()
if(WEFT_AVAHI AND WEFT_PLATFORM STREQUAL linux)
  pkg_check_modules(avahi IMPORTED_TARGET avahi-client)
endif()
if(WEFT_DNS_SD AND WEFT_PLATFORM STREQUAL portable)
  find_path(WEFT_DNS_SD_INCLUDE_DIR dns_sd.h PATH_SUFFIXES avahi-compat-libdns_sd)
  find_library(WEFT_DNS_SD_LIBRARY NAMES dns_sd)
  # On macOS it is part of the system's library.
  if(WEFT_DNS_SD_INCLUDE_DIR AND (APPLE OR WEFT_DNS_SD_LIBRARY))
    add_library(dns_sd INTERFACE IMPORTED)
    if(NOT APPLE)
      target_include_directories(dns_sd INTERFACE ${WEFT_DNS_SD_INCLUDE_DIR})
      target_link_libraries(dns_sd INTERFACE ${WEFT_DNS_SD_LIBRARY})
    endif()
  endif()
endif()
