cmake_minimum_required(VERSION 3.25)
project(weft VERSION 0.1.0 LANGUAGES CXX)

option(WEFT_TESTS "Build the tests and benchmarks" OFF)
option(WEFT_TRAINER "Build weft-train, which needs libtorch" OFF)
set(WEFT_SANITIZE "" CACHE STRING "Value for -fsanitize=, or empty")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# GCC 12 gives -Wrestrict falsely for "text" + std::string.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -Wno-restrict -fno-math-errno)
if(WEFT_SANITIZE)
  add_compile_options(-fsanitize=${WEFT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WEFT_SANITIZE})
  # With instrumented code, GCC 12 gives these falsely, inside its own library.
  add_compile_options(-Wno-maybe-uninitialized -Wno-stringop-overflow -Wno-array-bounds)
endif()

include(cmake/dependencies.cmake)
include(cmake/layer.cmake)

add_subdirectory(protocol)
add_subdirectory(server)
add_subdirectory(clients/weftctl)
if(WEFT_TRAINER)
  add_subdirectory(clients/washi_trainer)
endif()
if(WEFT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
