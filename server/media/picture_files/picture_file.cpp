#include "media/picture_files/picture_file.h"

#include <algorithm>

#include "base/limits.h"
#include "base/warnings.h"
#include "media/file_kind.h"
#include "media/memory.h"
#include "media/picture_files/picture_decoder.h"
#include "media/png_chunks.h"

namespace weft {
namespace {

constexpr int kMaxReduction = 64;

using Opener = PictureDecoderPtr (*)(std::string_view);

/// In order of preference.
std::vector<Opener> openers_for(const FileKind& kind) {
  switch (kind.picture) {
    case PictureFormat::kPng:
      return {open_with_stb, open_with_libpng};
    case PictureFormat::kJpeg:
      return {open_with_stb, open_with_libjpeg};
    case PictureFormat::kGif:
      return {open_gif};
    case PictureFormat::kBmp:
      return {open_bmp};
    case PictureFormat::kWebp:
      return {open_webp};
    case PictureFormat::kTiff:
      return {open_tiff};
    case PictureFormat::kUnsupported:
      throw Refusal(Fault::kFile, "it is {}, which Weft does not read; save it as PNG or JPEG", kind.name);
    default:
      throw Refusal(Fault::kFile, "it is {}",
                    kind.name != nullptr ? kind.name + std::string(", not a picture") : "not a picture");
  }
}

size_t bytes_to_decode(const PictureDecoder& decoder, int reduction) {
  return decoder.working_bytes(reduction) +
         PictureBuilder::kBytesPerPixel * decoder.size.reduced(reduction).pixels();
}

/// As an Image with opacity.
size_t bytes_to_keep(const PictureDecoder& decoder, int reduction) {
  return (Image::kBytesPerPixel + 1) * decoder.size.reduced(reduction).pixels();
}

/// 0 if none is enough. A reduced picture takes at most half of `free_bytes`, so that another can replace it.
int least_reduction(const PictureDecoder& decoder, size_t free_bytes, int max_reduction) {
  for (int reduction = 1; reduction <= max_reduction; reduction *= 2) {
    const size_t kept_bytes = bytes_to_keep(decoder, reduction);
    if (std::max(bytes_to_decode(decoder, reduction), reduction == 1 ? kept_bytes : 2 * kept_bytes) <=
        free_bytes)
      return reduction;
  }
  return 0;
}

Picture decode_reduced(PictureDecoder& decoder, int reduction) {
  const auto memory_reservation = take_media_memory(bytes_to_decode(decoder, reduction));
  // Fail now, and not after decoding, if the system will not give the room for an Image of it.
  ::operator delete(::operator new(bytes_to_keep(decoder, reduction)));
  Picture picture = decoder.decode(reduction);
  if (reduction > 1) {
    warn("its {} x {} pixels do not fit in memory, so it is reduced to {} x {}; see --media-memory",
         decoder.size.width, decoder.size.height, picture.width, picture.height);
  }
  return picture;
}

/// The first decoder that succeeds, or else the last one's refusal. Only the last may reduce.
Picture decode_within(std::string_view bytes, size_t free_bytes, IfTooLarge too_large) {
  const std::vector<Opener> openers = openers_for(kind_of_file(bytes));
  for (const Opener open : std::span(openers).first(openers.size() - 1)) {
    try {
      const PictureDecoderPtr decoder = open(bytes);
      if (least_reduction(*decoder, free_bytes, 1) == 1) return decode_reduced(*decoder, 1);
    } catch (const Refusal& refusal) {
      if (refusal.fault() == Fault::kLimit) throw;
    }
  }
  const PictureDecoderPtr decoder = openers.back()(bytes);
  const int max_reduction = too_large == IfTooLarge::kReduce ? kMaxReduction : 1;
  const int reduction = least_reduction(*decoder, free_bytes, max_reduction);
  if (reduction > 0) return decode_reduced(*decoder, reduction);
  const size_t needed_bytes = bytes_to_decode(*decoder, max_reduction);
  take_media_memory(needed_bytes);  // refuses, if the budget is the cause
  throw Refusal(Fault::kLimit,
                "there is not enough memory for its {} x {} pixels; save it smaller, or as a plain JPEG",
                decoder->size.width, decoder->size.height);
}

Picture decode_retrying(std::string_view bytes, IfTooLarge too_large) {
  // The system may give less than the budget allows, which shows only on trying.
  constexpr size_t kLeastToTryBytes = 8 << 20;
  for (size_t free_bytes = free_media_memory();; free_bytes /= 2) {
    try {
      return decode_within(bytes, free_bytes, too_large);
    } catch (const std::bad_alloc&) {
      if (too_large == IfTooLarge::kRefuse || free_bytes < kLeastToTryBytes) throw;
    }
  }
}

}  // namespace

void check_picture_size(PictureSize size) {
  if (size.width < 1 || size.height < 1) throw damaged_picture("its header gives no size");
  if (std::max(size.width, size.height) <= limits::kMaxImageSide &&
      size.width * size.height <= limits::kMaxPixels)
    return;
  throw Refusal(Fault::kLimit, "{} x {} pixels is above the limit of {} megapixels and {} a side", size.width,
                size.height, limits::kMaxPixels / 1000000, limits::kMaxImageSide);
}

Picture decode_picture(std::string_view bytes, IfTooLarge too_large) {
  const bool is_heif = kind_of_file(bytes).picture == PictureFormat::kHeif;
  Picture picture =
      is_heif ? decode_retrying(heif_to_png(bytes), too_large) : decode_retrying(bytes, too_large);
  for (const PngChunk& chunk : png_chunks(bytes)) {
    if (chunk.type == "acTL") warn("it is an animation, and only its first frame is used");
    if (chunk.type != "IDAT" || chunk.intact()) continue;
    warn("part of it may be wrong: it is damaged, going by a checksum");
    break;
  }
  if (!picture.opacity.empty() && std::ranges::max(picture.opacity) == 0) warn("it is wholly transparent");
  return picture;
}

std::pair<int, int> stored_size(std::string_view bytes) {
  const FileKind kind = kind_of_file(bytes);
  const PictureSize size =
      kind.picture == PictureFormat::kHeif ? heif_size(bytes) : openers_for(kind).back()(bytes)->size;
  return {static_cast<int>(size.width), static_cast<int>(size.height)};
}

}  // namespace weft
