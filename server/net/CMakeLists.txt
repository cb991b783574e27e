weft_layer(net USES weft_control PRIVATE Boost::headers PkgConfig::spdlog)
