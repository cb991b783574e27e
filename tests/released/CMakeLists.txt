add_test(NAME "released: every release still works" COMMAND node --test ${CMAKE_CURRENT_SOURCE_DIR}/released.test.js)
set_tests_properties("released: every release still works" PROPERTIES
  ENVIRONMENT "WEFT_BIN_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};WEFT_SANITIZE=${WEFT_SANITIZE};WEFT_TRAINER=$<BOOL:${WEFT_TRAINER}>"
  LABELS released
  TIMEOUT 900)
