weft_layer(base USES PkgConfig::fmt PkgConfig::toml Threads::Threads PRIVATE Iconv::Iconv)
if(WEFT_PLATFORM STREQUAL portable)
  target_compile_definitions(weft_base PRIVATE WEFT_PLATFORM_PORTABLE)
endif()
