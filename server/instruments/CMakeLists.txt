weft_layer(instruments USES weft_dsp weft_media weft_space weft_params PRIVATE PkgConfig::hwy)

# A texture measure writes only its own memory, and TSan would spend 5 s on it at each start of a swarm.
if(WEFT_SANITIZE STREQUAL thread)
  set_source_files_properties(swarm/texture_measure.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
endif()
