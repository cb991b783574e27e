weft_layer(media USES weft_base PRIVATE PkgConfig::sndfile PkgConfig::soxr)
set_source_files_properties(stb.cpp atlas.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# docs/washi.md gives the commands that made the built-in atlas.
weft_embed(weft_media builtin_atlas ${CMAKE_CURRENT_SOURCE_DIR}/builtin_atlas.png)
