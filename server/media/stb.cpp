// Our own build of stb_image, with only the decoders that we accept: Debian's libstb has all of them,
// some with known over-reads, and live assertions.
#include "base/limits.h"

#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_NO_LINEAR
#define STBI_FAILURE_USERMSG
#define STBI_MAX_DIMENSIONS (weft::limits::kMaxImageSide)
#define STBI_ASSERT(condition) ((void)0)
#ifndef __clang_analyzer__
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>
#endif
