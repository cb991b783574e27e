#include "support/media_tools.h"

#include <cstdlib>

namespace weft::test {
namespace {

Outcome run_in(const Folder& folder, const std::string& command) {
  // Only Debian's package has these names: version 6 in Debian 12, 7 in 13.
  const char* version = fs::exists("/usr/bin/convert-im7") ? "im7" : "im6";
  return run(
      {"sh", "-ec",
       fmt::format("cd '{0}'; convert() {{ convert-{1} \"$@\"; }}; identify() {{ identify-{1} \"$@\"; }}; "
                   "ffmpeg() {{ command ffmpeg -nostdin -v error -y \"$@\"; }}; {2}",
                   folder.path(), version, command)},
      {"OPENBLAS_NUM_THREADS=1"});
}

}  // namespace

std::string shell(const Folder& folder, const std::string& command) {
  const Outcome outcome = run_in(folder, command);
  REQUIRE_MESSAGE(outcome.status == 0, command, ": ", outcome.output);
  return outcome.output;
}

bool shell_succeeds(const Folder& folder, const std::string& command) {
  return run_in(folder, command).status == 0;
}

Take decode_with_ffmpeg(const Folder& folder, const std::string& name, int channels) {
  shell(folder, fmt::format("ffmpeg -i '{}' -f f32le decoded.raw", name));
  const std::string bytes = contents(folder / "decoded.raw");
  return {Samples(reinterpret_cast<const float*>(bytes.data()), bytes.size() / sizeof(float)), channels};
}

Signal decode_with_imagemagick(const std::string& file) {
  Folder folder;
  const bool cmyk = shell(folder, fmt::format("identify '{}'", file)) == Has{"CMYK"};
  shell(folder,
        fmt::format("convert '{}[0]' -auto-orient -set colorspace {} -colorspace sRGB -background '#808080' "
                    "-alpha remove -depth 8 rgb:raw",
                    file, cmyk ? "CMYK" : "sRGB"));
  Signal levels;
  for (const char byte : contents(folder / "raw")) levels.push_back(static_cast<uint8_t>(byte));
  return levels;
}

Signal levels_of(const Picture& picture) {
  Signal levels;
  for (const Rgb& pixel : picture.pixels) levels.insert(levels.end(), pixel.begin(), pixel.end());
  return levels;
}

double rms_apart(Samples a, Samples b) {
  if (a.size() != b.size()) return HUGE_VAL;
  Signal difference(a.size());
  std::transform(a.begin(), a.end(), b.begin(), difference.begin(), std::minus());
  return rms(difference);
}

int case_count(int usual) {
  const char* count = std::getenv("WEFT_TEST_CASES");
  return count != nullptr ? std::stoi(count) : usual;
}

}  // namespace weft::test
