weft_layer(instruments USES weft_dsp weft_media weft_space weft_params PRIVATE PkgConfig::hwy)
