# weft_layer(NAME [USES public links...] [PRIVATE private links...])
# Makes the library weft_NAME of every source below the calling folder. All but the lowest
# layers link weft_platform.
function(weft_layer name)
  cmake_parse_arguments(ARG "" "" "USES;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(weft_${name} STATIC ${sources})
  target_include_directories(weft_${name} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/server)
  target_link_libraries(weft_${name} PUBLIC ${ARG_USES} PRIVATE ${ARG_PRIVATE})
  if(NOT name MATCHES "^(base|protocol)$")
    target_link_libraries(weft_${name} PUBLIC weft_platform)
  endif()

  # Highway compiles a *_simd.cpp once per instruction set by having it include itself.
  list(FILTER sources INCLUDE REGEX "_simd\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES
    SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_OPTIONS "${WEFT_KERNEL_OPTIONS}")
endfunction()

# weft_optional_library(TARGET NAME MODULES WHAT): links the library if it is there, and then defines WEFT_HAS_NAME.
function(weft_optional_library target name modules what)
  option(WEFT_${name} "Use ${modules}, if it is there, for ${what}" ON)
  if(WEFT_${name})
    pkg_check_modules(${name} IMPORTED_TARGET ${modules})
  endif()
  if(TARGET PkgConfig::${name})
    target_link_libraries(${target} PRIVATE PkgConfig::${name})
    target_compile_definitions(${target} PUBLIC WEFT_HAS_${name})
  else()
    message(STATUS "Weft is built without ${what}: ${modules} is missing or turned off")
  endif()
endfunction()

# Parsing library headers is most of the build, so a layer is compiled as one unit.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 32)
