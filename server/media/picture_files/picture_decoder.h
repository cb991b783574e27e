#pragma once

#include <memory>
#include <string_view>

#include "base/refusal.h"
#include "media/picture_files/picture_builder.h"

namespace weft {

/// One way to decode one file, whose header it has read. The file's bytes must outlive it.
class PictureDecoder {
 public:
  virtual ~PictureDecoder() = default;

  /// The memory that `decode` takes beside its PictureBuilder.
  [[nodiscard]] virtual size_t working_bytes(int reduction) const = 0;
  /// Divides each side by `reduction`, which is a power of two. Call it once. Throws Refusal.
  virtual Picture decode(int reduction) = 0;

  PictureSize size;
};

using PictureDecoderPtr = std::unique_ptr<PictureDecoder>;

/// Throws Refusal if `size` is beyond the limits.
void check_picture_size(PictureSize size);

inline Refusal damaged_picture(std::string_view detail) {
  return {Fault::kFile, "it is damaged or cut off ({})", detail};
}

// Each reads the header, and throws Refusal.

/// PNG, JPEG, GIF and uncompressed BMP. It holds the whole picture in memory. What it can decode it must,
/// since other decoders round differently, and stored scenes have to sound the same.
PictureDecoderPtr open_with_stb(std::string_view bytes);
/// These two decode a row at a time, and take some files that stb_image does not.
PictureDecoderPtr open_with_libjpeg(std::string_view bytes);
PictureDecoderPtr open_with_libpng(std::string_view bytes);
PictureDecoderPtr open_gif(std::string_view bytes);
PictureDecoderPtr open_bmp(std::string_view bytes);
PictureDecoderPtr open_webp(std::string_view bytes);
PictureDecoderPtr open_tiff(std::string_view bytes);

/// Throws Refusal unless libjpeg finds nothing wrong with the file. stb_image must be given no other JPEG: it
/// fills in what is missing without a word, and some versions overrun a buffer for a bad Huffman table.
void check_jpeg(std::string_view bytes);

/// The largest size that a HEIC's or an AVIF's header gives. Throws Refusal.
PictureSize heif_size(std::string_view bytes);
/// The same picture as an upright PNG, made by heif-convert in a child process. Throws Refusal.
std::string heif_to_png(std::string_view bytes);

}  // namespace weft
