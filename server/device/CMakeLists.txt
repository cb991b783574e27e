weft_layer(device USES weft_control
  PRIVATE weft_platform_network PkgConfig::portaudio PkgConfig::sndfile PkgConfig::spdlog nlohmann_json::nlohmann_json)

# weft_sound_library(NAME MODULE WHAT): links the library if it is there, and then defines WEFT_HAS_NAME.
function(weft_sound_library name module what)
  option(WEFT_${name} "Use ${module}, if it is there, for ${what}" ON)
  if(WEFT_${name})
    pkg_check_modules(${name} IMPORTED_TARGET ${module})
  endif()
  if(TARGET PkgConfig::${name})
    target_link_libraries(weft_device PRIVATE PkgConfig::${name})
    target_compile_definitions(weft_device PUBLIC WEFT_HAS_${name})
  else()
    message(STATUS "Weft is built without ${what}: ${module} is missing or turned off")
  endif()
endfunction()

weft_sound_library(JACK jack "JACK")
weft_sound_library(PIPEWIRE libpipewire-0.3 "PipeWire")
weft_sound_library(ALSA alsa "ALSA's channel maps")
