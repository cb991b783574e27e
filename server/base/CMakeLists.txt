weft_layer(base USES PkgConfig::fmt Threads::Threads)
