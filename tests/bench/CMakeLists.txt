add_executable(bench_kernels kernels.cpp)
target_link_libraries(bench_kernels PRIVATE test_support benchmark::benchmark)

add_executable(bench_ensemble ensemble.cpp ../main.cpp)
target_link_libraries(bench_ensemble PRIVATE test_support)

add_executable(bench_peers peers.cpp)
target_link_libraries(bench_peers PRIVATE test_support)
