// stb_image is compiled here with only the decoders that we use. Debian's libstb includes every decoder,
// some with known over-reads, and its assertions abort on bad input.
#include "base/limits.h"

#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_ONLY_GIF
#define STBI_ONLY_BMP
#define STBI_NO_LINEAR
#define STBI_FAILURE_USERMSG
#define STBI_MAX_DIMENSIONS (weft::limits::kMaxImageSide)
#define STBI_ASSERT(condition) ((void)0)
#ifndef __clang_analyzer__
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>
#endif
