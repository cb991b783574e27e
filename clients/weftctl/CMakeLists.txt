add_executable(weftctl
  command_line.cpp commands.cpp completion.cpp endpoint.cpp help.cpp http.cpp json.cpp link.cpp
  listing.cpp main.cpp output.cpp session.cpp terminal.cpp upload.cpp)
target_link_libraries(weftctl PRIVATE weft_protocol weft_platform_network PkgConfig::liblo)
target_compile_definitions(weftctl PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
