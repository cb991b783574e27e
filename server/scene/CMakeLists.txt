weft_layer(scene USES weft_control PRIVATE PkgConfig::spdlog)
