find_package(Torch REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(weft-train ${sources})
# The time goes in libtorch, whose headers are slow to optimise.
target_compile_options(weft-train PRIVATE -O1)
target_link_libraries(weft-train PRIVATE weft_media CLI11::CLI11 ${TORCH_LIBRARIES})
