#include "base/limits.h"
#include "base/refusal.h"
#include "base/text_file.h"
#include "media/builtin.h"
#include "media/file_bytes.h"
#include "media/file_kind.h"
#include "media/image.h"
#include "media/memory.h"
#include "media/picture_files/picture_file.h"
#include "media/sound_files/sound_file.h"

namespace weft {
namespace {

/// The swarm's default scan rate, at which a sound laid into an image keeps its pitch.
constexpr double kPixelsPerSecond = 44100;

std::shared_ptr<const Sound> load_sound_as_pixels(AssetRequest request, const FileKind& kind) try {
  request.sample_rate = kPixelsPerSecond;
  return load_sound(request, limits::kMaxSoundPixels);
} catch (const Refusal& refusal) {
  if (refusal.fault() != Fault::kFile || kind.name != nullptr) throw;
  throw Refusal(Fault::kFile, "it is no picture that Weft reads, and {}", refusal.what());
}

AssetPtr load_image(const AssetRequest& request) {
  const FileKind kind = kind_of_file(FileBytes(request.path).at(0, kFileKindBytes));
  if (kind.is_other) throw Refusal(Fault::kFile, "it is {}, not a picture or a sound", kind.name);
  if (kind.picture == PictureFormat::kNone) {
    const std::shared_ptr<const Sound> sound = load_sound_as_pixels(request, kind);
    const auto memory_reservation = take_media_memory(Image::kBytesPerPixel * sound->frames());
    const std::shared_ptr<Image> image = image_of_sound(sound->samples());
    image->memory_reservation = memory_reservation;
    return image;
  }
  if (!request.entry.empty())
    throw Refusal(Fault::kValue, "it is a picture, so it has no channel {}", request.entry);
  Picture picture = decode_picture(read_file(request.path, limits::kMaxPictureBytes), IfTooLarge::kReduce);
  const auto memory_reservation =
      take_media_memory(Image::kBytesPerPixel * picture.pixels.size() + picture.opacity.size());
  auto image = std::make_shared<Image>(picture.width, picture.height, std::move(picture.pixels),
                                       std::move(picture.opacity));
  image->memory_reservation = memory_reservation;
  return image;
}

}  // namespace

const AssetFormat& image_format() {
  static const AssetFormat format{
      .noun = "image", .load = load_image, .builtins = builtin_images(), .takes_channel = true};
  return format;
}

}  // namespace weft
