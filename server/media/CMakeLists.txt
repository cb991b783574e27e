weft_layer(media USES weft_base PRIVATE PkgConfig::sndfile PkgConfig::soxr)
set_source_files_properties(stb.cpp atlas.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

set(atlas ${CMAKE_CURRENT_SOURCE_DIR}/builtin_atlas.png)
set_source_files_properties(atlas.cpp PROPERTIES OBJECT_DEPENDS ${atlas} COMPILE_DEFINITIONS WEFT_BUILTIN_ATLAS="${atlas}")
