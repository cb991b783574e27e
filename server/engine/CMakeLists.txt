weft_layer(engine USES weft_instruments)
