#include "media/file_kind.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "media/file_bytes.h"

namespace weft {
namespace {

using namespace std::string_view_literals;

struct Signature {
  size_t offset;
  std::string_view mark;
  FileKind kind;
};

constexpr FileKind other_file(const char* name) { return {name, PictureFormat::kNone, true}; }

/// The first match wins.
constexpr std::array kSignatures = std::to_array<Signature>({
    {0, "\x89PNG", {"a PNG picture", PictureFormat::kPng}},
    {0, "\xFF\xD8", {"a JPEG picture", PictureFormat::kJpeg}},
    {0, "GIF8", {"a GIF picture", PictureFormat::kGif}},
    {8, "WEBPVP8", {"a WebP picture", PictureFormat::kWebp}},
    {0, "II*\0"sv, {"a TIFF picture", PictureFormat::kTiff}},
    {0, "MM\0*"sv, {"a TIFF picture", PictureFormat::kTiff}},
    {0, "II+\0"sv, {"a TIFF picture", PictureFormat::kTiff}},
    {0, "MM\0+"sv, {"a TIFF picture", PictureFormat::kTiff}},
    {0, "BM", {"a BMP picture", PictureFormat::kBmp}},
    {4, "ftypavi", {"an AVIF picture", PictureFormat::kHeif}},
    {4, "ftyphe", {"a HEIC picture", PictureFormat::kHeif}},
    {4, "ftypmif1", {"a HEIF picture", PictureFormat::kHeif}},
    {4, "ftypmsf1", {"a HEIF picture", PictureFormat::kHeif}},
    {0, "8BPS", {"a Photoshop picture", PictureFormat::kUnsupported}},
    {0, "gimp xcf", {"a GIMP picture", PictureFormat::kUnsupported}},
    {0, "\xFF\x0A", {"a JPEG XL picture", PictureFormat::kUnsupported}},
    {4, "JXL ", {"a JPEG XL picture", PictureFormat::kUnsupported}},
    {4, "jP  ", {"a JPEG 2000 picture", PictureFormat::kUnsupported}},
    {0, "\x76\x2F\x31\x01", {"an OpenEXR picture", PictureFormat::kUnsupported}},
    {0, "<svg", {"an SVG drawing", PictureFormat::kUnsupported}},
    {4, "ftypM4", {"an M4A file"}},
    {4, "ftyp3g", {"a 3GP file"}},
    {4, "ftyp", {"an M4A, MP4 or QuickTime file"}},
    {0, "\xFF\xF1", {"an AAC file"}},
    {0, "\xFF\xF9", {"an AAC file"}},
    {0, "#!AMR", {"an AMR file"}},
    {0, "\x30\x26\xB2\x75", {"a WMA file"}},
    {0, "\x1A\x45\xDF\xA3", {"a WebM or Matroska file"}},
    {0, "wvpk", {"a WavPack file"}},
    {0, "MThd", other_file("a MIDI file")},
    {0, "%PDF", other_file("a PDF document")},
    {0, "PK\3\4", other_file("a ZIP archive")},
    {0, "\0\5\x16\7"sv, other_file("the attributes that macOS keeps beside a file")},
    {0, "version https://git-lfs", other_file("a Git LFS pointer")},
});

/// In lower case, since these are text.
constexpr std::array kTextSignatures = std::to_array<Signature>({
    {0, "#extm3u", other_file("a playlist")},
    {0, "#extinf", other_file("a playlist")},
    {0, "[playlist]", other_file("a playlist")},
    {0, "ffconcat", other_file("a playlist")},
    {0, "<!doctype html", other_file("a web page")},
    {0, "<html", other_file("a web page")},
    {0, "<?xml", other_file("an XML document")},
});

template <size_t Count>
FileKind first_match(const std::array<Signature, Count>& signatures, std::string_view start) {
  const auto* found = std::ranges::find_if(signatures, [&](const Signature& signature) {
    return has_mark(start, signature.offset, signature.mark);
  });
  return found != signatures.end() ? found->kind : FileKind{};
}

}  // namespace

FileKind kind_of_file(std::string_view start) {
  if (const FileKind kind = first_match(kSignatures, start); kind.name != nullptr) return kind;
  start = start.substr(0, kFileKindBytes);
  start.remove_prefix(std::min(start.find_first_not_of("\xEF\xBB\xBF \t\r\n"), start.size()));
  return first_match(kTextSignatures, lower_case(start));
}

}  // namespace weft
