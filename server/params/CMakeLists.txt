weft_layer(params USES weft_base)
