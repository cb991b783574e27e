add_executable(bench_kernels kernels.cpp)
target_link_libraries(bench_kernels PRIVATE test_support benchmark::benchmark)

add_executable(bench_peers peers.cpp)
target_link_libraries(bench_peers PRIVATE test_support)
