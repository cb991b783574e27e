#include <array>

#include "media/sound_files/container.h"

namespace weft {
namespace {

struct MpegPacket {
  size_t bytes;
  int frames;
};

/// From the four bytes of a frame's header (ISO/IEC 11172-3 and 13818-3). Nothing if they are not one.
std::optional<MpegPacket> mpeg_packet_at(FileBytes& file, uint64_t offset) {
  using Rates = std::array<int, 15>;
  static constexpr std::array<Rates, 5> kKilobits = {{
      {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},  // MPEG-1 layer I
      {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},     // layer II
      {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},      // layer III
      {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},     // MPEG-2 layer I
      {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},          // layers II and III
  }};
  constexpr std::array kMpeg1RatesHz = {44100, 48000, 32000};
  const uint64_t header = number_at(file.at(offset, 4), 0, 4);
  const uint64_t version = header >> 19 & 3;  // 3 is MPEG-1, 2 is MPEG-2, and 0 is MPEG-2.5
  const uint64_t layer = 4 - (header >> 17 & 3);
  const uint64_t bit_rate = header >> 12 & 15;
  const uint64_t rate = header >> 10 & 3;
  if (header >> 21 != 0x7FF || version == 1 || layer == 4 || bit_rate == 0 || bit_rate == 15 || rate == 3)
    return std::nullopt;

  const bool mpeg1 = version == 3;
  const int kilobits = kKilobits[mpeg1 ? layer - 1 : (layer == 1 ? 3 : 4)][bit_rate];
  const int rate_hz = kMpeg1RatesHz[rate] / (mpeg1 ? 1 : (version == 2 ? 2 : 4));
  const int frames = layer == 1 ? 384 : (layer == 3 && !mpeg1 ? 576 : 1152);
  const int slot_bytes = layer == 1 ? 4 : 1;
  const size_t slots = frames / 8 / slot_bytes * kilobits * 1000 / rate_hz + (header >> 9 & 1);
  return MpegPacket{slots * slot_bytes, frames};
}

/// 0 if there is none. A tag may hold a picture, in which anything can look like a frame.
uint64_t id3_tag_bytes(FileBytes& file, uint64_t offset) {
  constexpr size_t kHeaderBytes = 10;
  const std::string_view header = file.at(offset, kHeaderBytes);
  if (!header.starts_with("ID3") || header.size() < kHeaderBytes) return 0;
  uint64_t size = 0;
  for (const char byte : header.substr(6)) size = size << 7 | (byte & 0x7F);
  return kHeaderBytes + size;
}

/// Three frames in a row are hardly ever chance.
bool starts_mpeg_run(FileBytes& file, uint64_t offset) {
  for (int i = 0; i < 3; ++i) {
    const std::optional<MpegPacket> packet = mpeg_packet_at(file, offset);
    if (!packet) return false;
    offset += packet->bytes;
  }
  return true;
}

bool declares_length(std::string_view first_packet) {
  const std::string_view start = first_packet.substr(0, 48);
  return start.find("Xing") != std::string_view::npos || start.find("Info") != std::string_view::npos ||
         start.find("VBRI") != std::string_view::npos;
}

}  // namespace

MpegLength measure_mpeg(FileBytes& file) {
  MpegLength length;
  bool in_run = false;
  for (uint64_t offset = 0; offset < file.size();) {
    const std::optional<MpegPacket> packet = mpeg_packet_at(file, offset);
    in_run = packet && offset + packet->bytes <= file.size() && (in_run || starts_mpeg_run(file, offset));
    if (!in_run) {
      offset += std::max<uint64_t>(id3_tag_bytes(file, offset), 1);
      continue;
    }
    if (length.frames == 0) length.declared = declares_length(file.at(offset, packet->bytes));
    length.frames += length.frames_per_packet = packet->frames;
    offset += packet->bytes;
  }
  return length;
}

}  // namespace weft
