foreach(layer base platform dsp media space params instruments engine control scene net device app)
  add_subdirectory(${layer})
endforeach()
