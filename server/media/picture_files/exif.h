#pragma once

#include <string_view>

namespace weft {

/// The EXIF orientation of a PNG or a JPEG, from 1 to 8.
int exif_orientation(std::string_view picture);
/// The same from the EXIF data alone.
int orientation_in_exif(std::string_view exif);

}  // namespace weft
