weft_layer(space USES weft_base)
