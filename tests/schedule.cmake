# Read by CTest. Tests with a JACK server take turns anyway (see Jack in support/sound_systems.h); this lets
# others run meanwhile, and starts the queue early.
foreach(test IN LISTS e2e_tests_TESTS sound_tests_TESTS)
  if(test MATCHES "^device:|JACK")
    set_tests_properties("${test}" PROPERTIES RESOURCE_LOCK jack COST 1000)
  endif()
endforeach()

# The longest unit test, by far under an emulator, starts first too.
foreach(test IN LISTS unit_tests_TESTS)
  if(test MATCHES "^kernels: .* for an hour")
    set_tests_properties("${test}" PROPERTIES COST 1000)
  endif()
endforeach()

# Its pictures are analysed at a low priority, which under TSan takes minutes unless a core is free.
if(DEFINED ENV{WEFT_TSAN_BIN_DIR})
  set_tests_properties("web: http" PROPERTIES RUN_SERIAL ON)
endif()
