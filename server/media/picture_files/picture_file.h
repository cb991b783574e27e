#pragma once

#include <string_view>

#include "media/picture.h"

// PNG, JPEG, GIF, BMP, WebP, TIFF, HEIC and AVIF. Each function takes all of a file's bytes, warns of
// whatever is left unread, and throws Refusal.
namespace weft {

/// What to do with a picture that does not fit in the media memory.
enum class IfTooLarge { kRefuse, kReduce };

/// The picture upright, with any transparency composited over mid-grey. A result that was reduced to fit
/// leaves room for an Image of it.
Picture decode_picture(std::string_view bytes, IfTooLarge too_large = IfTooLarge::kRefuse);

/// The width and height in its header, before it is turned upright.
std::pair<int, int> stored_size(std::string_view bytes);

}  // namespace weft
