find_package(Torch REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(weft-train ${sources})
# The time goes in libtorch, whose headers are slow to optimise.
target_compile_options(weft-train PRIVATE -O1 -include ${CMAKE_CURRENT_SOURCE_DIR}/prelude.h)
target_link_libraries(weft-train PRIVATE weft_media CLI11::CLI11 ${TORCH_LIBRARIES})
