# Every object of the engine, the control layer and the scenes, linked with only what those layers ask for.
# --no-as-needed keeps each of those libraries in the program's list, for the test to read.
add_executable(offline_only offline_only.cpp)
target_link_libraries(offline_only PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,weft_scene,weft_control,weft_engine>")
set_target_properties(offline_only PROPERTIES LINK_LIBRARY_OVERRIDE "WHOLE_ARCHIVE,weft_scene,weft_control,weft_engine")
target_link_options(offline_only PRIVATE LINKER:--no-as-needed)
add_test(NAME "structure: engine, control and scenes play with no sockets, device or systemd"
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_linking.sh $<TARGET_FILE:offline_only>)

add_test(NAME "structure: the lint finds each kind of breach of the layers"
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_lint.sh ${PROJECT_SOURCE_DIR})
