weft_layer(media USES weft_base
  PRIVATE PkgConfig::jpeg PkgConfig::png PkgConfig::sndfile PkgConfig::soxr PkgConfig::utf8proc)
# libjpeg's header defines names as plain as `boolean` and `TRUE`.
set_source_files_properties(atlas.cpp picture_files/stb.cpp picture_files/jpeg_decoder.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON)
if(WEFT_SANITIZE)
  # For an empty PNG chunk, stb_image copies no bytes to a null pointer, which does no harm.
  set_source_files_properties(picture_files/stb.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=nonnull-attribute)
endif()
set_target_properties(weft_media PROPERTIES UNITY_BUILD_BATCH_SIZE 64)

weft_optional_library(weft_media WEBP "libwebp;libwebpdemux" "WebP pictures")
weft_optional_library(weft_media TIFF libtiff-4>=4.5 "TIFF pictures")

# docs/washi.md gives the commands that made the built-in atlas.
weft_embed(weft_media builtin_atlas ${CMAKE_CURRENT_SOURCE_DIR}/builtin_atlas.png)
