add_executable(bench_kernels kernels.cpp)
target_link_libraries(bench_kernels PRIVATE test_support benchmark::benchmark)

# These are written as test cases, so that they fail when something is lost or a target is missed.
add_library(bench_main OBJECT ../main.cpp)
target_link_libraries(bench_main PRIVATE test_support)
foreach(name peers scaling control sound_systems soak)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE bench_main test_support)
endforeach()
add_dependencies(bench_sound_systems test_tools)
