add_executable(weftctl main.cpp commands.cpp link.cpp)
target_link_libraries(weftctl PRIVATE weft_protocol weft_platform_network PkgConfig::liblo CLI11::CLI11)
target_compile_definitions(weftctl PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
