#include "media/sound_files/container.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace weft {
namespace {

using namespace std::string_view_literals;

/// How a container lays out its chunks: a name, a size, and then the data.
struct ChunkLayout {
  std::string_view mark;  ///< at the start of the file
  std::string_view data_name;
  ByteOrder order;
  uint64_t first_chunk;
  size_t name_bytes = 4;
  size_t size_bytes = 4;
  uint64_t alignment = 2;
  uint64_t size_when_empty = 0;  ///< what the data chunk's size is if it has no samples
  bool size_counts_header = false;

  [[nodiscard]] size_t header_bytes() const { return name_bytes + size_bytes; }
  [[nodiscard]] uint64_t aligned(uint64_t offset) const { return offset + (0 - offset) % alignment; }
};

constexpr std::array kChunkLayouts = std::to_array<ChunkLayout>({
    {"RIFF", "data", ByteOrder::kLittleEndian, 12},
    {"RF64", "data", ByteOrder::kLittleEndian, 12},
    {"RIFX", "data", ByteOrder::kBigEndian, 12},
    {"FORM", "SSND", ByteOrder::kBigEndian, 12, 4, 4, 2, 8},
    {"caff", "data", ByteOrder::kBigEndian, 8, 4, 8, 1, 4},
    {"riff", "data", ByteOrder::kLittleEndian, 40, 16, 8, 8, 0, true},
});

constexpr int kMaxChunks = 1024;
/// Fewer bytes than this after the samples are padding.
constexpr uint64_t kMinUnreadBytes = 256;

struct Chunk {
  std::string name;
  uint64_t size_offset;  ///< of its size in the file
  size_t size_bytes;
  uint64_t start;  ///< of its data
  uint64_t size;
};

std::optional<Chunk> chunk_at(FileBytes& file, const ChunkLayout& layout, uint64_t offset) {
  const std::string_view header = file.at(offset, layout.header_bytes());
  if (header.size() < layout.header_bytes()) return std::nullopt;
  const std::string_view name = header.substr(0, 4);
  if (!std::ranges::all_of(name, [](char c) { return c >= ' ' && c <= '~'; })) return std::nullopt;
  uint64_t size = number_at(header, layout.name_bytes, layout.size_bytes, layout.order);
  if (layout.size_counts_header) size -= std::min<uint64_t>(size, header.size());
  return Chunk{std::string(name), offset + layout.name_bytes, layout.size_bytes, offset + header.size(),
               size};
}

std::optional<Chunk> find_data_chunk(FileBytes& file, const ChunkLayout& layout) {
  uint64_t offset = layout.first_chunk;
  for (int count = 0; count < kMaxChunks; ++count) {
    std::optional<Chunk> chunk = chunk_at(file, layout, offset);
    if (!chunk) return std::nullopt;
    if (chunk->name == layout.data_name) {
      constexpr uint64_t kDs64DataSize = 28;  // RF64 keeps the size in its first chunk
      if (layout.mark != "RF64") return chunk;
      return Chunk{chunk->name, kDs64DataSize, 8, chunk->start,
                   number_at(file.at(kDs64DataSize, 8), 0, 8, layout.order)};
    }
    if (chunk->size > file.size()) return std::nullopt;
    offset = layout.aligned(chunk->start + chunk->size);
  }
  return std::nullopt;
}

/// Whether what follows the samples, from `end`, is only further chunks, a tag or padding.
bool is_metadata(FileBytes& file, const ChunkLayout& layout, uint64_t end) {
  const std::string_view next = file.at(end);
  if (file.size() - end < kMinUnreadBytes) return true;
  for (const std::string_view tag : {"ID3"sv, "TAG"sv, "APETAGEX"sv}) {
    if (next.starts_with(tag)) return true;
  }
  // Some writers leave out the padding after a chunk.
  return std::ranges::any_of(std::array{layout.aligned(end), end}, [&](uint64_t offset) {
    const std::optional<Chunk> chunk = chunk_at(file, layout, offset);
    return chunk && chunk->name != layout.mark && chunk->size <= file.size() - chunk->start;
  });
}

bool is_all_zero(FileBytes& file, uint64_t from) {
  for (; from < file.size(); from += FileBytes::kMaxReadBytes) {
    if (file.at(from).find_first_not_of('\0') != std::string_view::npos) return false;
  }
  return true;
}

HeaderPatch size_patch(const Chunk& data, uint64_t size, ByteOrder order) {
  if (data.size_bytes == 4) size = std::min<uint64_t>(size, UINT32_MAX);
  HeaderPatch patch{data.size_offset};
  for (size_t i = 0; i < data.size_bytes; ++i) patch.bytes += static_cast<char>(size >> 8 * i);
  if (order == ByteOrder::kBigEndian) std::ranges::reverse(patch.bytes);
  return patch;
}

ContainerReport inspect_data(FileBytes& file, const ChunkLayout& layout, const Chunk& data) {
  const uint64_t available = file.size() - data.start;
  const HeaderPatch whole =
      size_patch(data, available + (layout.size_counts_header ? layout.header_bytes() : 0), layout.order);
  if (data.size > available) {
    // A program that writes to a pipe cannot go back, and gives the largest size that it dares.
    const bool unknown = data.size >= (data.size_bytes == 4 ? 0x7EFF'0000 : uint64_t{1} << 48);
    if (unknown) return {layout.mark == "caff" ? std::optional(whole) : std::nullopt};
    if (data.size - available < layout.alignment + 1) return {};
    return {.fault = fmt::format("it is cut off: it holds {}% of the sound that its header promises",
                                 100 * available / data.size)};
  }
  const uint64_t end = data.start + data.size;
  if (is_metadata(file, layout, end)) return {};
  if (data.size <= layout.size_when_empty) {
    return {.patch = whole,
            .fault =
                "its header gives no length, as if the recording was never closed, so all the rest of the "
                "file is taken as sound"};
  }
  if (is_all_zero(file, end)) return {};
  return {.fault = fmt::format("{} bytes after the length in its header are left unread; if they are sound, "
                               "`sox --ignore-length FILE sound.flac` recovers them",
                               file.size() - end)};
}

/// The checksum of an Ogg page (RFC 3533), which counts its own field as zero.
uint32_t ogg_checksum(std::string_view page) {
  static const auto table = [] {
    std::array<uint32_t, 256> remainders{};
    for (uint32_t byte = 0; byte < remainders.size(); ++byte) {
      uint32_t& remainder = remainders[byte] = byte << 24;
      for (int bit = 0; bit < 8; ++bit) remainder = remainder << 1 ^ (remainder >> 31) * 0x04C1'1DB7;
    }
    return remainders;
  }();
  uint32_t sum = 0;
  for (size_t i = 0; i < page.size(); ++i)
    sum = sum << 8 ^ table[sum >> 24 ^ (i >= 22 && i < 26 ? 0 : static_cast<uint8_t>(page[i]))];
  return sum;
}

ContainerReport inspect_ogg(FileBytes& file) {
  constexpr size_t kHeaderBytes = 27;
  constexpr int kBeginsStream = 2;
  constexpr int kEndsStream = 4;
  ContainerReport report;
  bool past_first_pages = false;
  bool ended = false;
  for (uint64_t offset = 0; offset < file.size();) {
    const std::string_view rest = file.at(offset);
    const size_t segments = number_at(rest, kHeaderBytes - 1, 1);
    size_t size = kHeaderBytes + segments;
    for (size_t i = 0; i < segments; ++i) size += number_at(rest, kHeaderBytes + i, 1);
    const bool is_page = rest.starts_with("OggS");
    if (ended && !is_page) return report;  // a tag
    if (size > rest.size()) return {.chained = report.chained, .fault = "it is cut off"};
    if (!is_page || ogg_checksum(rest.substr(0, size)) != number_at(rest, 22, 4, ByteOrder::kLittleEndian)) {
      report.fault = fmt::format("it is damaged at byte {}, so part of its sound is missing", offset);
      return report;
    }
    const bool begins = (rest[5] & kBeginsStream) != 0;
    report.chained = report.chained || (begins && past_first_pages);
    past_first_pages = past_first_pages || !begins;
    ended = (rest[5] & kEndsStream) != 0;
    offset += size;
  }
  if (!ended) report.fault = "it has no end mark, so it may be cut off";
  return report;
}

}  // namespace

ContainerReport inspect_container(FileBytes& file) {
  const std::string start(file.at(0, 12));
  if (start.starts_with("OggS")) return inspect_ogg(file);
  if (start.starts_with(".snd")) {
    const Chunk data{"", 8, 4, number_at(start, 4, 4), number_at(start, 8, 4)};
    const ChunkLayout layout{".snd", "", ByteOrder::kBigEndian};
    return data.start <= file.size() ? inspect_data(file, layout, data) : ContainerReport{};
  }
  for (const ChunkLayout& layout : kChunkLayouts) {
    if (!start.starts_with(layout.mark)) continue;
    if (const std::optional<Chunk> data = find_data_chunk(file, layout))
      return inspect_data(file, layout, *data);
  }
  return {};
}

}  // namespace weft
