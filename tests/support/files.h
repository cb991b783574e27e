#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "media/image.h"
#include "support/measure.h"

namespace weft::test {

namespace fs = std::filesystem;

/// A fresh folder, removed with all that is in it. The writers return the file's path.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  [[nodiscard]] std::string path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ / name; }

  std::string write(const std::string& name, std::string_view bytes);
  std::string write_sound(const std::string& name, const Take& take, int rate = kRate);
  std::string write_sound(const std::string& name, const Signal& mono, int rate = kRate) {
    return write_sound(name, Take(mono, 1), rate);
  }
  std::string write_png(const std::string& name, int width, int height,
                        const std::function<Rgb(int, int)>& paint);
  /// A PNG that claims that size, but holds one pixel.
  std::string write_png_header(const std::string& name, uint32_t width, uint32_t height);

 private:
  fs::path path_;
};

inline Rgb grey(int level) {
  const auto byte = static_cast<uint8_t>(level);
  return {byte, byte, byte};
}

/// Through libsndfile.
Take read_sound(const fs::path& path);
std::string contents(const fs::path& path);
/// In order of name.
std::vector<fs::path> files_in(const fs::path& folder);
fs::path source_path(const std::string& name);

/// ASCII `text` in the ways that people save it, each with a name.
std::vector<std::pair<std::string, std::string>> saved_variants(const std::string& text);

/// Has the test reported as skipped. Return from it.
void skip(const char* reason);
bool skipped();

/// The folder of real files that WEFT_TEST_MEDIA names. Without it, the test is skipped: return.
std::optional<fs::path> real_media();

}  // namespace weft::test
