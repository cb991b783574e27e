weft_layer(protocol PRIVATE weft_base PkgConfig::liblo)
