weft_layer(space USES weft_base
  PRIVATE weft_dsp PkgConfig::mysofa PkgConfig::pugixml PkgConfig::soxr nlohmann_json::nlohmann_json)
find_file(WEFT_DEFAULT_SOFA default.sofa PATH_SUFFIXES share/libmysofa REQUIRED)
target_compile_definitions(weft_space PRIVATE WEFT_DEFAULT_SOFA="${WEFT_DEFAULT_SOFA}")
