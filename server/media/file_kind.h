#pragma once

#include <string_view>

namespace weft {

enum class PictureFormat { kNone, kPng, kJpeg, kGif, kBmp, kWebp, kTiff, kHeif, kUnsupported };

/// What a file is, going by its first bytes and not by its name.
struct FileKind {
  const char* name = nullptr;  ///< with its article, such as "an M4A file"; null if it is not known
  PictureFormat picture = PictureFormat::kNone;
  /// It is no picture and no sound, and must not be given to a decoder of either.
  bool is_other = false;
};

/// How many bytes `kind_of_file` looks at.
constexpr size_t kFileKindBytes = 256;

FileKind kind_of_file(std::string_view start);

}  // namespace weft
