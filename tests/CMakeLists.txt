find_package(doctest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(benchmark REQUIRED)
include(${doctest_DIR}/doctest.cmake)

# Tests spend their time in the product, and optimising them would only slow the build.
add_compile_options(-O1)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support OBJECT ${support_sources})
set_source_files_properties(support/doctest.cpp support/audit.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC weft_app doctest::doctest PkgConfig::sndfile PkgConfig::spdlog PkgConfig::hwy)
target_compile_definitions(test_support PUBLIC
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  WEFT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Only one file knows the build folder, so that two builds can share the other objects through ccache.
set_source_files_properties(support/process.cpp PROPERTIES
  COMPILE_DEFINITIONS WEFT_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

# weft_tests(FOLDER LABEL): each test case in FOLDER becomes a CTest test.
function(weft_tests folder label)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${folder}_tests main.cpp ${sources})
  set_target_properties(${folder}_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 16)
  target_link_libraries(${folder}_tests PRIVATE test_support rapidcheck nlohmann_json::nlohmann_json)
  doctest_discover_tests(${folder}_tests PROPERTIES
    LABELS ${label}
    SKIP_RETURN_CODE 77)
endfunction()

weft_tests(unit offline)
weft_tests(e2e threads)
target_link_libraries(e2e_tests PRIVATE weft_platform_features)
add_dependencies(e2e_tests weftd weftctl)
add_subdirectory(tools)
weft_tests(sound threads)
add_dependencies(sound_tests weftd test_tools)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_SOURCE_DIR}/schedule.cmake)

if(WEFT_TRAINER)
  weft_tests(trainer trainer)
  add_dependencies(trainer_tests weftd weft-train)
endif()

file(GLOB web_tests CONFIGURE_DEPENDS web/*.test.js)
foreach(file ${web_tests})
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME "web: ${name}" COMMAND node --test ${file})
  set_tests_properties("web: ${name}" PROPERTIES
    ENVIRONMENT "WEFT_BIN_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};WEFT_SANITIZE=${WEFT_SANITIZE}"
    LABELS threads)
endforeach()
set_tests_properties("web: page" "web: visuals" PROPERTIES LABELS browser)

# It waits for two minutes: so it starts first, and runs in one build only.
set_tests_properties("web: slow_upload" PROPERTIES COST 2000)

add_subdirectory(released)
if(WEFT_SANITIZE)
  set_tests_properties("web: slow_upload" PROPERTIES DISABLED ON)
else()
  add_subdirectory(bench)
  add_subdirectory(structure)
endif()
