#include "media/png_chunks.h"

#include <array>
#include <cstdint>

namespace weft {
namespace {

constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1A\n";
constexpr size_t kChunkFrameBytes = 12;

std::string big_endian_word(uint32_t word) {
  return {static_cast<char>(word >> 24), static_cast<char>(word >> 16), static_cast<char>(word >> 8),
          static_cast<char>(word)};
}

/// CRC-32.
std::string chunk_checksum(std::string_view type, std::string_view data) {
  static constexpr auto kRemainders = [] {
    std::array<uint32_t, 256> remainders{};
    for (uint32_t byte = 0; byte < remainders.size(); ++byte) {
      uint32_t& remainder = remainders[byte] = byte;
      for (int bit = 0; bit < 8; ++bit) remainder = (remainder >> 1) ^ (0xEDB88320 * (remainder & 1));
    }
    return remainders;
  }();
  uint32_t crc = UINT32_MAX;
  for (const std::string_view part : {type, data}) {
    for (const char byte : part) crc = (crc >> 8) ^ kRemainders[static_cast<uint8_t>(crc ^ byte)];
  }
  return big_endian_word(~crc);
}

}  // namespace

bool PngChunk::intact() const { return checksum == chunk_checksum(type, data); }

std::vector<PngChunk> png_chunks(std::string_view png) {
  std::vector<PngChunk> chunks;
  if (!png.starts_with(kPngSignature)) return chunks;
  for (png.remove_prefix(kPngSignature.size()); png.size() >= kChunkFrameBytes;) {
    size_t length = 0;
    for (const char byte : png.substr(0, 4)) length = length << 8 | static_cast<uint8_t>(byte);
    if (length > png.size() - kChunkFrameBytes) break;
    chunks.push_back({png.substr(4, 4), png.substr(8, length), png.substr(8 + length, 4)});
    if (chunks.back().type == "IEND") break;
    png.remove_prefix(length + kChunkFrameBytes);
  }
  return chunks;
}

std::string with_png_chunk(std::string png, std::string_view type, std::string_view data) {
  constexpr size_t kHeaderBytes = 13;
  return png.insert(kPngSignature.size() + kChunkFrameBytes + kHeaderBytes,
                    big_endian_word(data.size()).append(type).append(data) + chunk_checksum(type, data));
}

}  // namespace weft
