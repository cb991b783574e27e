# Stand-ins for the other programs on a musician's computer. They are not under test, so no sanitizer.
set_directory_properties(PROPERTIES COMPILE_OPTIONS "-Wall;-Wextra;-O1" LINK_OPTIONS "")
add_custom_target(test_tools)

if(WEFT_JACK AND JACK_FOUND)
  pkg_check_modules(jack REQUIRED IMPORTED_TARGET jack)
  add_executable(jack_tap jack_tap.cpp)
  target_link_libraries(jack_tap PRIVATE PkgConfig::jack)
  add_dependencies(test_tools jack_tap)
endif()

if(WEFT_ALSA AND ALSA_FOUND)
  add_library(card_pcms MODULE card_pcms.cpp)
  target_compile_definitions(card_pcms PRIVATE PIC)
  target_compile_options(card_pcms PRIVATE -Wno-missing-field-initializers -Wno-unused-parameter)
  set_target_properties(card_pcms PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  add_dependencies(test_tools card_pcms)
endif()

if(TARGET PkgConfig::systemd)
  add_executable(mock_rtkit mock_rtkit.cpp)
  target_link_libraries(mock_rtkit PRIVATE PkgConfig::systemd)
  add_dependencies(test_tools mock_rtkit)
endif()
