weft_layer(device USES weft_control
  PRIVATE weft_platform_network PkgConfig::portaudio PkgConfig::sndfile PkgConfig::spdlog PkgConfig::vorbis
          nlohmann_json::nlohmann_json)

weft_optional_library(weft_device JACK jack "JACK")
weft_optional_library(weft_device PIPEWIRE libpipewire-0.3 "PipeWire")
weft_optional_library(weft_device ALSA alsa "ALSA's channel maps")
