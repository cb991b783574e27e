weft_layer(net USES weft_control weft_platform_network PRIVATE Boost::headers PkgConfig::spdlog)

# The web client is built in, as a list of {name, text}.
set(web ${PROJECT_SOURCE_DIR}/clients/web)
file(GLOB_RECURSE web_files CONFIGURE_DEPENDS RELATIVE ${web} ${web}/*.html ${web}/*.css ${web}/*.js ${web}/*.svg)
set(entries "")
foreach(name ${web_files})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${web}/${name})
  file(READ ${web}/${name} text)
  string(APPEND entries "{\"${name}\", R\"weft(${text})weft\"},\n")
endforeach()
file(CONFIGURE OUTPUT web_files.inc CONTENT "@entries@" @ONLY)
target_include_directories(weft_net PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
set_source_files_properties(web_files.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
