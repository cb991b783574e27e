#pragma once

#include <filesystem>
#include <string_view>

#include "media/picture.h"

namespace weft {

/// Whether a file that starts so is meant as a picture, of a kind that Weft reads or not.
bool looks_like_picture(std::string_view start);
/// The width and height in a PNG's or a JPEG's header, before it is turned. Throws as `decode_picture` does.
std::pair<int, int> stored_size(std::string_view bytes);
/// A PNG or a JPEG, turned upright, with transparency laid over mid-grey. Throws Refusal, which for other
/// kinds of picture says how to convert them.
Picture decode_picture(std::string_view bytes);

/// The EXIF orientation of a PNG or a JPEG, from 1 to 8.
int exif_orientation(std::string_view bytes);

/// Enough of a file to tell its kind. Throws Refusal.
std::string start_of_file(const std::filesystem::path& path);
/// Throws Refusal, with how to convert it, if a file that starts so is of a well-known kind that Weft cannot
/// read.
void refuse_foreign_format(std::string_view start);

}  // namespace weft
