#include "clients/washi_trainer/photographs.h"

#include <algorithm>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"
#include "base/warnings.h"
#include "media/file_bytes.h"
#include "media/file_kind.h"
#include "media/picture_files/picture_file.h"

namespace weft::trainer {
namespace {

namespace fs = std::filesystem;

constexpr int64_t kMaxPixelsInAll = 1'000'000'000;

/// Notes and the like are passed over, but not what is meant as a picture and cannot be read.
bool meant_as_picture(const fs::path& file) {
  const std::string ending = lower_case(file.extension().string());
  if (file.filename().string().starts_with('.')) return false;
  return ending == ".png" || ending == ".jpg" || ending == ".jpeg" ||
         kind_of_file(FileBytes(file).at(0, kFileKindBytes)).picture != PictureFormat::kNone;
}

std::vector<fs::path> picture_files(const std::vector<fs::path>& places) {
  std::vector<fs::path> files;
  for (const fs::path& place : places) {
    if (!fs::exists(place)) throw Refusal(Fault::kFile, "there is no folder or picture {}", place.string());
    if (!fs::is_directory(place)) {
      files.push_back(place);
      continue;
    }
    const size_t before = files.size();
    for (const fs::directory_entry& item : fs::recursive_directory_iterator(place)) {
      if (item.is_regular_file() && meant_as_picture(item.path())) files.push_back(item.path());
    }
    if (files.size() == before) throw Refusal(Fault::kFile, "{} holds no pictures", place.string());
  }
  std::sort(files.begin(), files.end());
  return files;
}

/// Gives the file's bytes to `work`, and names the file in any Refusal.
template <typename Work>
auto with_picture(const fs::path& file, const Gan::Recipe& recipe, Work work) try {
  const WarningPlace place(file.string());
  return work(read_file(file, limits::kMaxPictureBytes), recipe);
} catch (const Refusal& refusal) {
  throw Refusal(refusal.fault(), "cannot use the picture {}: {}", file.string(), refusal.what());
}

std::pair<int64_t, int64_t> reduced_size(int64_t width, int64_t height, const Gan::Recipe& recipe) {
  const int64_t shorter = std::min(width, height);
  if (shorter < recipe.side)
    throw Refusal(Fault::kFile, "at {} x {} pixels it is smaller than a texture of {}", width, height,
                  recipe.side);
  const int64_t reduced = std::min<int64_t>(shorter, recipe.scale);
  return {width * reduced / shorter, height * reduced / shorter};
}

int64_t reduced_pixels(std::string_view bytes, const Gan::Recipe& recipe) {
  const WarningCollector said_on_decoding;
  const auto [stored_width, stored_height] = stored_size(bytes);
  const auto [width, height] = reduced_size(stored_width, stored_height, recipe);
  return width * height;
}

torch::Tensor reduced_picture(std::string_view bytes, const Gan::Recipe& recipe) {
  Picture picture = decode_picture(bytes);
  const auto [width, height] = reduced_size(picture.width, picture.height, recipe);
  const torch::Tensor whole =
      torch::from_blob(picture.pixels.data(), {picture.height, picture.width, 3}, torch::kUInt8)
          .permute({2, 0, 1});
  if (width == picture.width && height == picture.height) return whole.clone();
  return torch::adaptive_avg_pool2d(whole.to(torch::kFloat), {height, width}).round().to(torch::kUInt8);
}

}  // namespace

Photographs::Photographs(const std::vector<fs::path>& places, const Gan::Recipe& recipe)
    : side_(static_cast<int>(recipe.side)) {
  const std::vector<fs::path> files = picture_files(places);
  int64_t pixels = 0;
  for (const fs::path& file : files) {
    if ((pixels += with_picture(file, recipe, reduced_pixels)) > kMaxPixelsInAll)
      throw Refusal(Fault::kLimit,
                    "the pictures come to more than {} megapixels; use fewer, or a smaller --scale",
                    kMaxPixelsInAll / 1000000);
  }
  for (const fs::path& file : files) {
    const torch::Tensor picture = with_picture(file, recipe, reduced_picture);
    const int64_t width = picture.size(2);
    const int64_t held = width / 5 >= side_ ? width / 5 : 0;
    training_.push_back(picture.narrow(2, 0, width - held));
    if (held > 0) held_out_.push_back(picture.narrow(2, width - held, held));
  }
}

torch::Tensor Photographs::patches(Part part, int count, Random random) const {
  const std::vector<torch::Tensor>& pictures = part == Part::kTraining ? training_ : held_out_;
  if (pictures.empty())
    throw Refusal(Fault::kValue, "nothing is held out, as no picture is {} pixels wide", 5 * side_);
  std::vector<torch::Tensor> patches;
  for (int i = 0; i < count; ++i) {
    torch::Tensor patch = pictures[random.below(static_cast<int>(pictures.size()))];
    for (const int axis : {1, 2})
      patch = patch.narrow(axis, random.below(static_cast<int>(patch.size(axis)) - side_ + 1), side_);
    for (const int axis : {1, 2}) patch = random.below(2) == 0 ? patch : patch.flip(axis);
    patches.push_back(patch);
  }
  return torch::stack(patches).to(torch::kFloat).contiguous();
}

}  // namespace weft::trainer
