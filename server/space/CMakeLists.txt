weft_layer(space USES weft_base PRIVATE weft_dsp PkgConfig::pugixml PkgConfig::soxr nlohmann_json::nlohmann_json)

set(default_sofa default.sofa)
if(TARGET PkgConfig::mysofa)
  target_link_libraries(weft_space PRIVATE PkgConfig::mysofa)
  target_compile_definitions(weft_space PRIVATE WEFT_HAS_MYSOFA)
  find_file(WEFT_DEFAULT_SOFA default.sofa PATH_SUFFIXES share/libmysofa REQUIRED)
  # The program needs the path that the file has where it runs.
  string(REPLACE "${CMAKE_SYSROOT}/" "/" default_sofa ${WEFT_DEFAULT_SOFA})
else()
  message(STATUS "Weft is built without binaural layouts: libmysofa is missing or turned off")
endif()
target_compile_definitions(weft_space PRIVATE WEFT_DEFAULT_SOFA="${default_sofa}")
