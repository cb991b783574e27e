#include "media/decoding.h"
#include "media/png_chunks.h"

namespace weft {
namespace {

/// Reads an unsigned integer of `size` bytes. Returns 0 if it would run past the end.
size_t exif_number(std::string_view bytes, size_t offset, size_t size, bool little_endian = false) {
  size_t number = 0;
  for (size_t i = 0; i < size && offset + size <= bytes.size(); ++i)
    number = number << 8 | static_cast<uint8_t>(bytes[offset + (little_endian ? size - 1 - i : i)]);
  return number;
}

/// The TIFF structure that holds the tags, or nothing.
std::string_view exif_block(std::string_view bytes) {
  for (const PngChunk& chunk : png_chunks(bytes)) {
    if (chunk.type == "eXIf") return chunk.data;
  }
  constexpr size_t kApp1 = 0xFFE1;
  constexpr size_t kStartOfScan = 0xFFDA;
  constexpr std::string_view kMark("Exif\0\0", 6);
  for (size_t at = 2;
       at + 4 < bytes.size() && bytes[at] == '\xFF' && exif_number(bytes, at, 2) != kStartOfScan;) {
    const std::string_view segment = bytes.substr(at + 4, exif_number(bytes, at + 2, 2) - 2);
    if (exif_number(bytes, at, 2) == kApp1 && segment.starts_with(kMark)) return segment.substr(kMark.size());
    at += bytes[at + 1] == '\xFF' ? 1 : 4 + segment.size();  // markers may be padded
  }
  return {};
}

}  // namespace

int exif_orientation(std::string_view bytes) {
  constexpr size_t kOrientationTag = 0x0112;
  constexpr size_t kEntryBytes = 12;
  const std::string_view tiff = exif_block(bytes);
  const auto number = [&](size_t offset, size_t size) {
    return exif_number(tiff, offset, size, tiff.starts_with("II"));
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
