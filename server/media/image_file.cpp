#include "base/limits.h"
#include "base/refusal.h"
#include "base/text_file.h"
#include "media/builtin.h"
#include "media/decoding.h"
#include "media/image.h"
#include "media/memory.h"
#include "media/sound.h"

namespace weft {
namespace {

/// The swarm's default scan rate, at which a sound laid into an image keeps its pitch.
constexpr double kPixelsPerSecond = 44100;

AssetPtr load_image(const std::filesystem::path& path, const std::string& /*entry*/, double /*sample_rate*/) {
  const std::string start = start_of_file(path);
  refuse_foreign_format(start);
  if (looks_like_picture(start)) {
    Picture picture = decode_picture(read_file(path, limits::kMaxPictureBytes));
    constexpr size_t kBytesPerPixel = 6;  // including the summed-area tables
    const auto memory_reservation = take_media_memory(kBytesPerPixel * picture.pixels.size());
    auto image = std::make_shared<Image>(picture.width, picture.height, std::move(picture.pixels));
    image->memory_reservation = memory_reservation;
    return image;
  }
  if (!is_sound_file(path)) throw Refusal(Fault::kFile, "it is not a PNG, a JPEG or a sound file");
  return image_of_sound(load_sound(path, kPixelsPerSecond, limits::kMaxPixels)->samples());
}

}  // namespace

const AssetFormat& image_format() {
  static const AssetFormat format{"image", load_image, builtin_images()};
  return format;
}

}  // namespace weft
