#include <stb/stb_image.h>

#include <cstdio>

#include "base/limits.h"
#include "base/refusal.h"
#include "media/builtin.h"
#include "media/image.h"
#include "media/sound.h"

namespace weft {
namespace {

/// The swarm's default scan rate, at which a sound laid into an image keeps its pitch.
constexpr double kPixelsPerSecond = 44100;

bool looks_like_picture(const std::filesystem::path& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw Refusal(Fault::kFile, "it cannot be opened for reading");
  std::array<char, 4> start{};
  const std::string_view magic(start.data(), std::fread(start.data(), 1, start.size(), file.get()));
  return magic == "\x89PNG" || magic.starts_with("\xFF\xD8");
}

AssetPtr decode_picture(const std::filesystem::path& path) {
  int width = 0;
  int height = 0;
  if (stbi_info(path.c_str(), &width, &height, nullptr) == 0) {
    throw Refusal(Fault::kFile, "its header is damaged, of an unusual kind, or gives a side above {} pixels",
                  limits::kMaxImageSide);
  }
  if (int64_t{width} * height > limits::kMaxPixels || std::max(width, height) > limits::kMaxImageSide) {
    throw Refusal(Fault::kLimit, "{} x {} pixels is above the limit of {} megapixels and {} a side", width,
                  height, limits::kMaxPixels / 1000000, limits::kMaxImageSide);
  }
  const std::unique_ptr<stbi_uc, void (*)(void*)> rgba(stbi_load(path.c_str(), &width, &height, nullptr, 4),
                                                       stbi_image_free);
  if (!rgba) throw Refusal(Fault::kFile, "it is damaged or cut off ({})", stbi_failure_reason());

  // Transparent pixels hide arbitrary colours. Laid over mid-grey, they are silent.
  std::vector<Rgb> pixels(static_cast<size_t>(width) * height);
  for (size_t i = 0; i < pixels.size(); ++i) {
    const stbi_uc* source = rgba.get() + 4 * i;
    for (int c = 0; c < 3; ++c) {
      pixels[i][c] = static_cast<uint8_t>((source[c] * source[3] + 128 * (255 - source[3]) + 127) / 255);
    }
  }
  return std::make_shared<Image>(width, height, std::move(pixels));
}

AssetPtr load_image(const std::filesystem::path& path, const std::string& /*entry*/, double /*sample_rate*/) {
  if (looks_like_picture(path)) return decode_picture(path);
  if (!is_sound_file(path)) throw Refusal(Fault::kFile, "it is not a PNG, a JPEG or a sound file");
  return image_of_sound(load_sound(path, kPixelsPerSecond, limits::kMaxPixels)->samples());
}

}  // namespace

const AssetFormat& image_format() {
  static const AssetFormat format{"image", load_image, builtin_images()};
  return format;
}

}  // namespace weft
