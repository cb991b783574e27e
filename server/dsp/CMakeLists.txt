weft_layer(dsp USES weft_base PRIVATE PkgConfig::hwy PkgConfig::kissfft)
