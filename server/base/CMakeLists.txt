weft_layer(base USES PkgConfig::fmt PkgConfig::toml Threads::Threads PRIVATE Iconv::Iconv)
