weft_layer(app USES weft_scene weft_net weft_device PRIVATE PkgConfig::spdlog)

add_executable(weftd main.cpp)
target_link_libraries(weftd PRIVATE weft_app CLI11::CLI11 PkgConfig::spdlog)
