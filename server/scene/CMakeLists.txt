weft_layer(scene USES weft_control PRIVATE PkgConfig::spdlog)

# The built-in scene is the text of config/scenes/builtin.toml.
set(scene ${PROJECT_SOURCE_DIR}/config/scenes/builtin.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scene})
file(READ ${scene} scene_text)
file(CONFIGURE OUTPUT builtin_scene.inc CONTENT "R\"toml(@scene_text@)toml\"\n" @ONLY)
target_include_directories(weft_scene PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
