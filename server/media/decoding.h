#pragma once

#include <filesystem>
#include <string_view>

#include "media/picture.h"

namespace weft {

/// Whether a file that begins with `start` is a picture, even of a format that Weft cannot read.
bool looks_like_picture(std::string_view start);
/// The width and height in a PNG's or a JPEG's header, before EXIF rotation. Throws as `decode_picture` does.
std::pair<int, int> stored_size(std::string_view bytes);
/// Decodes a PNG or a JPEG, applies its EXIF orientation, and composites any transparency over mid-grey.
/// Throws Refusal; for other picture formats, that says how to convert them.
Picture decode_picture(std::string_view bytes);

/// The EXIF orientation of a PNG or a JPEG, from 1 to 8.
int exif_orientation(std::string_view bytes);

/// The first bytes of a file: enough to identify its format. Throws Refusal.
std::string start_of_file(const std::filesystem::path& path);
/// If `start` identifies a well-known format that Weft cannot read, throws a Refusal that says how to convert
/// it.
void refuse_foreign_format(std::string_view start);

}  // namespace weft
