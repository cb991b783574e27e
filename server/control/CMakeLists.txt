weft_layer(control USES weft_engine weft_protocol PRIVATE PkgConfig::spdlog nlohmann_json::nlohmann_json)
target_compile_definitions(weft_control PUBLIC WEFT_VERSION="${PROJECT_VERSION}")
