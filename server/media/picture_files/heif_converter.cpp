#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "base/limits.h"
#include "base/staged_file.h"
#include "base/text_file.h"
#include "base/warnings.h"
#include "media/converter_errors.h"
#include "media/file_bytes.h"
#include "media/file_kind.h"
#include "media/picture_files/picture_decoder.h"
#include "media/png_chunks.h"

namespace weft {
namespace {

/// heif-convert writes only to files, and chooses their format by name.
class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::error_code error;
    std::string name = std::filesystem::temp_directory_path(error) / "weft-XXXXXX";
    if (error || mkdtemp(name.data()) == nullptr)
      throw Refusal(Fault::kFile, "no temporary folder can be made for it");
    path = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

/// The contents of the file's `meta` box, which describes its pictures (ISO/IEC 23008-12).
std::string_view heif_metadata(std::string_view bytes) {
  while (bytes.size() >= 8) {
    const uint64_t size = number_at(bytes, 0, 4) == 1 ? number_at(bytes, 8, 8) : number_at(bytes, 0, 4);
    if (has_mark(bytes, 4, "meta")) return bytes.substr(0, size);
    if (size < 8 || size > bytes.size()) break;
    bytes.remove_prefix(size);
  }
  return {};
}

Refusal conversion_failure(const platform::LimitedProcess::Outcome& outcome, size_t memory_bytes) {
  const auto says = [&](const char* words) { return outcome.errors.find(words) != std::string::npos; };
  if (outcome.timed_out)
    return {Fault::kLimit, "heif-convert did not decode it within the limit of {} s", limits::kHeifSeconds};
  if (says("bad_alloc") || says("emory allocation"))
    return {Fault::kLimit, "heif-convert cannot decode it within {} MiB", memory_bytes >> 20};
  return {Fault::kFile, "heif-convert cannot decode it ({})", first_complaint(outcome.errors)};
}

/// heif-convert has turned the picture already, but some versions copy the tag that asks for that.
std::string without_exif(std::string png) {
  for (const PngChunk& chunk : png_chunks(png)) {
    if (chunk.type != "eXIf") continue;
    return png.erase(chunk.type.data() - 4 - png.data(), chunk.data.size() + 12);
  }
  return png;
}

}  // namespace

PictureSize heif_size(std::string_view bytes) {
  // Each picture, tile and thumbnail has such a box: its size, its name, a version, and then width and
  // height.
  constexpr std::string_view kSizeBox("\0\0\0\x14ispe\0\0\0\0", 12);
  const std::string_view metadata = heif_metadata(bytes);
  PictureSize largest;
  for (size_t at = metadata.find(kSizeBox); at != std::string_view::npos;
       at = metadata.find(kSizeBox, at + 1)) {
    const PictureSize size{static_cast<int64_t>(number_at(metadata, at + 12, 4)),
                           static_cast<int64_t>(number_at(metadata, at + 16, 4))};
    check_picture_size(size);
    if (size.pixels() > largest.pixels()) largest = size;
  }
  check_picture_size(largest);
  return largest;
}

std::string heif_to_png(std::string_view bytes) {
  const size_t memory_bytes =
      limits::kHeifBaseMemoryBytes + limits::kHeifBytesPerPixel * heif_size(bytes).pixels();
  const std::optional<std::filesystem::path> program = platform::find_program("heif-convert");
  if (!program) {
    throw Refusal(Fault::kFile,
                  "it is {}, which Weft reads through heif-convert; install the package libheif-examples",
                  kind_of_file(bytes).name);
  }
  const TemporaryFolder folder;
  write_file_whole(folder.path / "input", bytes);
  platform::LimitedProcess process(*program, {platform::LimitedProcess::kInputPath, folder.path / "out.png"},
                                   folder.path / "input",
                                   {limits::kHeifSeconds, memory_bytes, limits::kMaxPictureBytes});
  const platform::LimitedProcess::Outcome outcome = process.finish();

  std::error_code error;
  const bool several = std::filesystem::exists(folder.path / "out-1.png", error);
  const std::filesystem::path png = folder.path / (several ? "out-1.png" : "out.png");
  if (std::filesystem::file_size(png, error) >= limits::kMaxPictureBytes && !error)
    throw Refusal(Fault::kLimit, "as a PNG it is above the limit of {} MiB", limits::kMaxPictureBytes >> 20);
  if (!outcome.succeeded || error) throw conversion_failure(outcome, memory_bytes);
  if (several) warn("it holds several pictures, and only the first is used");
  return without_exif(read_file(png, limits::kMaxPictureBytes));
}

}  // namespace weft
