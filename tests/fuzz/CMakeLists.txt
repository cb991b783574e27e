if(NOT WEFT_FUZZ)
  # So that clang-tidy sees it.
  add_library(fuzzer OBJECT EXCLUDE_FROM_ALL fuzzer.cpp)
  target_link_libraries(fuzzer PRIVATE weft_scene PkgConfig::spdlog)
  return()
endif()

add_executable(fuzzer fuzzer.cpp ${PROJECT_SOURCE_DIR}/server/net/web_policy.cpp
  ${PROJECT_SOURCE_DIR}/clients/weftctl/command_line.cpp ${PROJECT_SOURCE_DIR}/clients/weftctl/json.cpp)
target_link_libraries(fuzzer PRIVATE weft_scene PkgConfig::spdlog)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)

set(WEFT_FUZZ_SECONDS 4 CACHE STRING "How long each target is fuzzed")
# A target for each folder of seeds. What it finds is kept in the build, and goes on from there next time.
file(GLOB targets CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/seeds seeds/*)
foreach(target ${targets})
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${target})
  add_test(NAME "fuzz: ${target}" COMMAND fuzzer -seed=1 -max_total_time=${WEFT_FUZZ_SECONDS} -max_len=2048 -timeout=60
           -verbosity=0 ${target} ${CMAKE_CURRENT_SOURCE_DIR}/seeds/${target})
  set_tests_properties("fuzz: ${target}" PROPERTIES ENVIRONMENT WEFT_FUZZ_TARGET=${target})
endforeach()
