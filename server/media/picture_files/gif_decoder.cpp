#include "base/warnings.h"
#include "media/file_bytes.h"
#include "media/picture_files/picture_decoder.h"

namespace weft {
namespace {

/// How many whole frames it has. stb_image tells neither that, nor whether the first is cut off.
int count_gif_frames(std::string_view bytes) {
  constexpr char kExtension = '!';
  constexpr char kFrame = ',';
  const auto palette_bytes = [&](size_t flags_offset) -> size_t {
    const uint64_t flags = number_at(bytes, flags_offset, 1);
    return (flags & 0x80) != 0 ? 6U << (flags & 7) : 0;
  };
  int frames = 0;
  for (size_t at = 13 + palette_bytes(10);
       at < bytes.size() && (bytes[at] == kExtension || bytes[at] == kFrame);) {
    const bool is_frame = bytes[at] == kFrame;
    at += is_frame ? 11 + palette_bytes(at + 9) : 2;
    // The data comes in blocks, each after its length, up to one of length 0.
    while (at < bytes.size() && bytes[at] != 0) at += 1 + number_at(bytes, at, 1);
    if (at++ < bytes.size() && is_frame) ++frames;
  }
  return frames;
}

}  // namespace

PictureDecoderPtr open_gif(std::string_view bytes) {
  check_picture_size({static_cast<int64_t>(number_at(bytes, 6, 2, ByteOrder::kLittleEndian)),
                      static_cast<int64_t>(number_at(bytes, 8, 2, ByteOrder::kLittleEndian))});
  const int frames = count_gif_frames(bytes);
  if (frames == 0) throw damaged_picture("it has no whole frame");
  if (frames > 1) warn("it is an animation, and only the first of its {} frames is used", frames);
  return open_with_stb(bytes);
}

}  // namespace weft
