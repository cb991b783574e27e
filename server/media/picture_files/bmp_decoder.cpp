#include <algorithm>

#include "media/file_bytes.h"
#include "media/picture_files/picture_decoder.h"

namespace weft {
namespace {

struct BmpHeader {
  enum Compression { kNone, kRunLength8, kRunLength4 };
  static constexpr size_t kFileHeaderBytes = 14;

  explicit BmpHeader(std::string_view bytes) {
    const auto number = [&](size_t offset, size_t count) {
      return number_at(bytes, offset, count, ByteOrder::kLittleEndian);
    };
    pixels_offset = number(10, 4);
    palette_offset = kFileHeaderBytes + number(14, 4);
    if (number(14, 4) == 12) {  // OS/2's short header
      size = {static_cast<int64_t>(number(18, 2)), static_cast<int64_t>(number(20, 2))};
      bits_per_pixel = number(24, 2);
      return;
    }
    size = {static_cast<int32_t>(number(18, 4)), std::abs(int64_t{static_cast<int32_t>(number(22, 4))})};
    bits_per_pixel = number(28, 2);
    compression = number(30, 4);
  }

  PictureSize size;
  size_t pixels_offset, palette_offset, bits_per_pixel;
  size_t compression = kNone;
};

/// Run-length encoding, which stb_image lacks, and which ImageMagick chooses for pictures of few colours.
class RunLengthBmpDecoder : public PictureDecoder {
 public:
  RunLengthBmpDecoder(std::string_view bytes, const BmpHeader& header) : bytes_(bytes), header_(header) {
    size = header.size;
  }

  [[nodiscard]] size_t working_bytes(int /*reduction*/) const override { return size.pixels(); }

  Picture decode(int reduction) override {
    const std::vector<uint8_t> indices = expand();
    PictureBuilder builder(size, 1, reduction);
    std::vector<uint8_t> rgba(4 * size.width, 255);
    for (int64_t row = size.height - 1; row >= 0; --row) {
      for (int64_t x = 0; x < size.width; ++x) {
        const size_t colour = header_.palette_offset + size_t{4} * indices[row * size.width + x];
        for (int c = 0; c < 3; ++c)
          rgba[4 * x + c] = static_cast<uint8_t>(number_at(bytes_, colour + 2 - c, 1));
      }
      builder.add_row(rgba.data());
    }
    return builder.finish();
  }

 private:
  /// Each pixel's index in the palette, in rows from the bottom.
  [[nodiscard]] std::vector<uint8_t> expand() const {
    enum Escape { kEndOfRow, kEndOfPicture, kMove };
    const bool nibbles = header_.compression == BmpHeader::kRunLength4;
    std::vector<uint8_t> indices(size.pixels());
    int64_t x = 0;
    int64_t row = 0;
    const auto put = [&](size_t offset, size_t place) {
      const uint64_t byte = number_at(bytes_, offset, 1);
      if (x < size.width)
        indices[row * size.width + x] =
            static_cast<uint8_t>(nibbles ? (byte >> (place % 2 == 0 ? 4 : 0)) & 15 : byte);
      ++x;
    };
    for (size_t at = header_.pixels_offset; row < size.height; at += 2) {
      if (at + 2 > bytes_.size()) throw damaged_picture("its pixels end early");
      const size_t run = number_at(bytes_, at, 1);
      const size_t code = number_at(bytes_, at + 1, 1);
      if (run > 0) {
        for (size_t i = 0; i < run; ++i) put(at + 1, i);
      } else if (code == kEndOfRow) {
        x = 0;
        ++row;
      } else if (code == kEndOfPicture) {
        break;
      } else if (code == kMove) {
        at += 2;
        x += static_cast<int64_t>(number_at(bytes_, at, 1));
        row += static_cast<int64_t>(number_at(bytes_, at + 1, 1));
      } else {  // so many pixels as they are, padded to an even number of bytes
        for (size_t i = 0; i < code; ++i) put(at + 2 + (nibbles ? i / 2 : i), i);
        at += ((nibbles ? (code + 1) / 2 : code) + 1) / 2 * 2;
      }
    }
    return indices;
  }

  std::string_view bytes_;
  BmpHeader header_;
};

}  // namespace

PictureDecoderPtr open_bmp(std::string_view bytes) {
  const BmpHeader header(bytes);
  if (header.palette_offset > BmpHeader::kFileHeaderBytes + 124)
    throw damaged_picture("its header is not a BMP's");
  check_picture_size(header.size);
  if (header.compression == BmpHeader::kRunLength8 || header.compression == BmpHeader::kRunLength4)
    return std::make_unique<RunLengthBmpDecoder>(bytes, header);
  // stb_image would make the missing part black.
  const size_t row_bytes = (header.size.width * header.bits_per_pixel + 31) / 32 * 4;
  if (header.pixels_offset + row_bytes * header.size.height > bytes.size() + 3)
    throw damaged_picture("its pixels end early");
  return open_with_stb(bytes);
}

}  // namespace weft
