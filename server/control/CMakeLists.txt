weft_layer(control USES weft_engine weft_protocol PRIVATE PkgConfig::spdlog nlohmann_json::nlohmann_json)
target_compile_definitions(weft_control PUBLIC WEFT_VERSION="${PROJECT_VERSION}")

# The built-in scene is the text of config/scenes/builtin.toml.
set(scene ${PROJECT_SOURCE_DIR}/config/scenes/builtin.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scene})
file(READ ${scene} scene_text)
file(CONFIGURE OUTPUT builtin_scene.inc CONTENT "R\"toml(@scene_text@)toml\"\n" @ONLY)
target_include_directories(weft_control PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
