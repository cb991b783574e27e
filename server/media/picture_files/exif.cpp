#include "media/picture_files/exif.h"

#include "media/file_bytes.h"
#include "media/png_chunks.h"

namespace weft {
namespace {

constexpr std::string_view kExifMark("Exif\0\0", 6);

/// Empty if there is none.
std::string_view exif_block(std::string_view bytes) {
  for (const PngChunk& chunk : png_chunks(bytes)) {
    if (chunk.type == "eXIf") return chunk.data;
  }
  constexpr size_t kApp1 = 0xFFE1;
  constexpr size_t kStartOfScan = 0xFFDA;
  for (size_t at = 2;
       at + 4 < bytes.size() && bytes[at] == '\xFF' && number_at(bytes, at, 2) != kStartOfScan;) {
    const std::string_view segment = bytes.substr(at + 4, number_at(bytes, at + 2, 2) - 2);
    if (number_at(bytes, at, 2) == kApp1 && segment.starts_with(kExifMark)) return segment;
    at += bytes[at + 1] == '\xFF' ? 1 : 4 + segment.size();  // markers may be padded
  }
  return {};
}

}  // namespace

int exif_orientation(std::string_view picture) { return orientation_in_exif(exif_block(picture)); }

int orientation_in_exif(std::string_view exif) {
  constexpr size_t kOrientationTag = 0x0112;
  constexpr size_t kEntryBytes = 12;
  const std::string_view tiff = exif.substr(exif.starts_with(kExifMark) ? kExifMark.size() : 0);
  const auto number = [&](size_t offset, size_t size) {
    return number_at(tiff, offset, size,
                     tiff.starts_with("II") ? ByteOrder::kLittleEndian : ByteOrder::kBigEndian);
  };
  const size_t directory = number(4, 4);
  for (size_t i = 0; i < number(directory, 2); ++i) {
    const size_t entry = directory + 2 + i * kEntryBytes;
    const size_t value = number(entry + 8, 2);
    if (number(entry, 2) == kOrientationTag && value >= 1 && value <= 8) return static_cast<int>(value);
  }
  return 1;
}

}  // namespace weft
