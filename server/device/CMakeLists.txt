weft_layer(device USES weft_control PRIVATE PkgConfig::portaudio PkgConfig::sndfile PkgConfig::spdlog)
