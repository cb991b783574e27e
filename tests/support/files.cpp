#include "support/files.h"

#include <sndfile.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "media/picture.h"
#include "media/png_chunks.h"

namespace weft::test {
namespace {

bool was_skipped = false;

std::string with_line_ends(const std::string& text, const std::string& line_end) {
  std::string changed;
  for (const char c : text) changed += c == '\n' ? line_end : std::string(1, c);
  return changed;
}

std::string widened(const std::string& text, bool big_endian) {
  std::string wide;
  for (const char c : text) wide += big_endian ? std::string{0, c} : std::string{c, 0};
  return wide;
}

}  // namespace

Folder::Folder() {
  std::string name = fs::temp_directory_path() / "weft-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

Folder::~Folder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string Folder::write(const std::string& name, std::string_view bytes) {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

std::string Folder::write_sound(const std::string& name, const Take& take, int rate) {
  SF_INFO info{0, rate, static_cast<int>(take.size()), SF_FORMAT_WAV | SF_FORMAT_FLOAT};
  SNDFILE* file = sf_open(write(name, "").c_str(), SFM_WRITE, &info);
  Signal interleaved;
  for (size_t i = 0; i < take[0].size(); ++i) {
    for (const Signal& channel : take) interleaved.push_back(channel[i]);
  }
  sf_write_float(file, interleaved.data(), static_cast<sf_count_t>(interleaved.size()));
  sf_close(file);
  return path_ / name;
}

std::string Folder::write_png(const std::string& name, int width, int height,
                              const std::function<Rgb(int, int)>& paint) {
  std::vector<Rgb> pixels(static_cast<size_t>(width) * height);
  for (int i = 0; i < width * height; ++i) pixels[i] = paint(i % width, i / width);
  return write(name, Picture{width, height, std::move(pixels)}.png());
}

std::string Folder::write_png_header(const std::string& name, uint32_t width, uint32_t height) {
  const std::string png = contents(write_png(name, 1, 1, [](int, int) { return grey(0); }));
  const std::array size = {__builtin_bswap32(width), __builtin_bswap32(height)};
  const std::string header = png.substr(16, 13).replace(0, 8, reinterpret_cast<const char*>(size.data()), 8);
  return write(name, with_png_chunk(png, "IHDR", header).erase(8, 25));
}

Take read_sound(const fs::path& path) {
  SF_INFO info{};
  SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
  if (file == nullptr) throw std::runtime_error(path.string() + ": " + sf_strerror(nullptr));
  Signal interleaved(static_cast<size_t>(info.frames * info.channels));
  sf_readf_float(file, interleaved.data(), info.frames);
  sf_close(file);
  return {interleaved, info.channels};
}

std::string contents(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

std::vector<fs::path> files_in(const fs::path& folder) {
  std::vector<fs::path> files(fs::directory_iterator{folder}, {});
  std::sort(files.begin(), files.end());
  return files;
}

fs::path source_path(const std::string& name) { return fs::path(WEFT_SOURCE_DIR) / name; }

std::vector<std::pair<std::string, std::string>> saved_variants(const std::string& text) {
  return {{"plain", text},
          {"BOM", "\xEF\xBB\xBF" + text},
          {"CRLF", with_line_ends(text, "\r\n")},
          {"CR", with_line_ends(text, "\r")},
          {"blank rows", "\n" + with_line_ends(text, "\n\n")},
          {"trailing blanks", with_line_ends(text, " \t\n")},
          {"no last line end", text.substr(0, text.size() - 1)},
          {"UTF-16LE", "\xFF\xFE" + widened(with_line_ends(text, "\r\n"), false)},
          {"UTF-16BE", "\xFE\xFF" + widened(text, true)},
          {"UTF-16 with no mark", widened(text, false)}};
}

std::optional<fs::path> real_media() {
  const char* folder = std::getenv("WEFT_TEST_MEDIA");
  if (folder != nullptr && fs::is_directory(folder)) return fs::absolute(folder);
  skip("WEFT_TEST_MEDIA names no folder");
  return std::nullopt;
}

void skip(const char* reason) {
  std::printf("Skipped: %s.\n", reason);
  was_skipped = true;
}

bool skipped() { return was_skipped; }

}  // namespace weft::test
