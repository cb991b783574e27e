#include "media/decoding.h"

#include <stb/stb_image.h>

#include <algorithm>
#include <cstdio>
#include <memory>

#include "base/limits.h"
#include "base/refusal.h"
#include "media/memory.h"

namespace weft {
namespace {

using namespace std::string_view_literals;

struct UnsupportedFormat {
  const char* name;
  bool picture;
  size_t offset;
  std::string_view magic;
};

/// Order matters: the first match wins.
constexpr std::array<UnsupportedFormat, 18> kUnsupportedFormats = {{
    {"a GIF", true, 0, "GIF8"},
    {"a WebP", true, 8, "WEBPVP8"},
    {"a TIFF", true, 0, "II*\0"sv},
    {"a TIFF", true, 0, "MM\0*"sv},
    {"a BMP", true, 0, "BM"},
    {"a Photoshop", true, 0, "8BPS"},
    {"a JPEG XL", true, 0, "\xFF\x0A"},
    {"an AVIF", true, 4, "ftypavi"},
    {"a HEIC", true, 4, "ftyphe"},
    {"a HEIC", true, 4, "ftypmif1"},
    {"a HEIC", true, 4, "ftypmsf1"},
    {"an M4A", false, 4, "ftypM4"},
    {"an M4A or MP4", false, 4, "ftyp"},
    {"an AAC", false, 0, "\xFF\xF1"},
    {"an AAC", false, 0, "\xFF\xF9"},
    {"a WMA", false, 0, "\x30\x26\xB2\x75"},
    {"a WebM or Matroska", false, 0, "\x1A\x45\xDF\xA3"},
    {"a WavPack", false, 0, "wvpk"},
}};

const UnsupportedFormat* unsupported_format(std::string_view start) {
  const auto* found = std::ranges::find_if(kUnsupportedFormats, [&](const UnsupportedFormat& format) {
    return start.substr(std::min(format.offset, start.size())).starts_with(format.magic);
  });
  return found != kUnsupportedFormats.end() ? found : nullptr;
}

bool is_png_or_jpeg(std::string_view start) {
  return start.starts_with("\x89PNG") || start.starts_with("\xFF\xD8");
}

}  // namespace

std::string start_of_file(const std::filesystem::path& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) throw Refusal(Fault::kFile, "it cannot be opened for reading");
  std::string start(16, '\0');
  start.resize(std::fread(start.data(), 1, start.size(), file.get()));
  return start;
}

void refuse_foreign_format(std::string_view start) {
  if (const UnsupportedFormat* format = unsupported_format(start)) {
    throw Refusal(Fault::kFile, "it is {} file, which Weft does not read; convert it with `{}`", format->name,
                  format->picture ? "convert FILE picture.png` (ImageMagick), or save it as `.jpg"
                                  : "ffmpeg -i FILE sound.flac");
  }
}

bool looks_like_picture(std::string_view start) {
  const UnsupportedFormat* format = unsupported_format(start);
  return is_png_or_jpeg(start) || (format != nullptr && format->picture);
}

std::pair<int, int> stored_size(std::string_view bytes) {
  refuse_foreign_format(bytes);
  if (!is_png_or_jpeg(bytes)) throw Refusal(Fault::kFile, "it is not a PNG or a JPEG");
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const auto size = static_cast<int>(bytes.size());
  int width = 0;
  int height = 0;
  if (stbi_info_from_memory(data, size, &width, &height, nullptr) == 0) {
    throw Refusal(Fault::kFile,
                  "its header is damaged, of an unusual kind such as 12-bit JPEG, or gives a size above the "
                  "limit of {} megapixels and {} a side",
                  limits::kMaxPixels / 1000000, limits::kMaxImageSide);
  }
  if (int64_t{width} * height > limits::kMaxPixels || std::max(width, height) > limits::kMaxImageSide) {
    throw Refusal(Fault::kLimit, "{} x {} pixels is above the limit of {} megapixels and {} a side", width,
                  height, limits::kMaxPixels / 1000000, limits::kMaxImageSide);
  }
  return {width, height};
}

Picture decode_picture(std::string_view bytes) {
  auto [width, height] = stored_size(bytes);
  constexpr size_t kWorkingBytesPerPixel = 10;
  const auto memory_reservation = take_media_memory(kWorkingBytesPerPixel * width * height);
  const std::unique_ptr<stbi_uc, void (*)(void*)> rgba(
      stbi_load_from_memory(reinterpret_cast<const stbi_uc*>(bytes.data()), static_cast<int>(bytes.size()),
                            &width, &height, nullptr, 4),
      stbi_image_free);
  if (!rgba && stbi_failure_reason() == "Out of memory"sv) throw std::bad_alloc();
  if (!rgba) throw Refusal(Fault::kFile, "it is damaged or cut off ({})", stbi_failure_reason());

  // Orientations from 5 on exchange rows and columns; then some mirror either axis.
  const int orientation = exif_orientation(bytes);
  const bool transposed = orientation >= 5;
  const bool mirror_x = orientation == 2 || orientation == 3 || orientation == 6 || orientation == 7;
  const bool mirror_y = orientation == 3 || orientation == 4 || orientation >= 7;
  Picture picture{transposed ? height : width, transposed ? width : height,
                  std::vector<Rgb>(static_cast<size_t>(width) * height)};
  const stbi_uc* source = rgba.get();
  for (int row = 0; row < height; ++row) {
    for (int column = 0; column < width; ++column, source += 4) {
      const int x = transposed ? row : column;
      const int y = transposed ? column : row;
      Rgb& pixel = picture.pixels[static_cast<size_t>(mirror_y ? picture.height - 1 - y : y) * picture.width +
                                  (mirror_x ? picture.width - 1 - x : x)];
      // A transparent pixel may hold any colour. Compositing it over mid-grey gives a sample value of 0.
      for (int c = 0; c < 3; ++c)
        pixel[c] = static_cast<uint8_t>((source[c] * source[3] + 128 * (255 - source[3]) + 127) / 255);
    }
  }
  return picture;
}

}  // namespace weft
