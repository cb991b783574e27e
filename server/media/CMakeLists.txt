weft_layer(media USES weft_base PRIVATE PkgConfig::sndfile PkgConfig::soxr)
set_source_files_properties(stb.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
