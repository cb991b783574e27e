#include <sndfile.h>
#include <map>

#include <map>

#include "base/text.h"
#include "base/text_file.h"
#include "media/ifs.h"
#include "media/picture_files/picture_file.h"
#include "media/scale.h"
#include "media/sound_files/sound_file.h"
#include "support/checks.h"
#include "support/media_tools.h"
#include "support/studio.h"

namespace weft::test {

TEST_CASE("files: every real picture loads with the pixels that ImageMagick finds") {
  const auto media = real_media();
  if (!media) return;
  for (const char* folder : {"textures", "pngsuite", "exif"}) {
    for (const fs::path& file : files_in(*media / folder)) {
      CAPTURE(file);
      CHECK(rms_apart(levels_of(decode_picture(contents(file))), decode_with_imagemagick(file)) < 1.5);
    }
  }
}

TEST_CASE("files: the eight EXIF portraits load as the same upright picture") {
  const auto media = real_media();
  if (!media) return;
  const Picture upright = decode_picture(contents(*media / "exif/Portrait_1.jpg"));
  CHECK(upright.height > upright.width);
  for (int orientation = 2; orientation <= 8; ++orientation) {
    const Picture picture =
        decode_picture(contents(*media / fmt::format("exif/Portrait_{}.jpg", orientation)));
    CHECK(picture.width == upright.width);
    CHECK(correlation(levels_of(picture), levels_of(upright)) > 0.97);  // each shows its own number
  }
}

TEST_CASE("files: every format that libsndfile writes is read, at any number of channels") {
  Folder folder;
  const auto count_of = [](int command) {
    int count = 0;
    sf_command(nullptr, command, &count, sizeof count);
    return count;
  };
  int kinds = 0;
  for (int i = 0; i < count_of(SFC_GET_FORMAT_MAJOR_COUNT) * count_of(SFC_GET_FORMAT_SUBTYPE_COUNT); ++i) {
    SF_FORMAT_INFO major{i % count_of(SFC_GET_FORMAT_MAJOR_COUNT)};
    SF_FORMAT_INFO coding{i / count_of(SFC_GET_FORMAT_MAJOR_COUNT)};
    sf_command(nullptr, SFC_GET_FORMAT_MAJOR, &major, sizeof major);
    sf_command(nullptr, SFC_GET_FORMAT_SUBTYPE, &coding, sizeof coding);
    if (major.format == SF_FORMAT_RAW) continue;  // it has no header to tell what it is
    for (const int channels : {1, 2, 7, 200}) {
      if (channels > 7 && coding.format != SF_FORMAT_PCM_16) continue;
      const int rate = major.format == SF_FORMAT_XI ? 44100 : 8000;
      SF_INFO info{0, rate, channels, major.format | coding.format};
      const std::string path = folder / fmt::format("{}-{}.{}", i, channels, major.extension);
      SNDFILE* file = sf_format_check(&info) != 0 ? sf_open(path.c_str(), SFM_WRITE, &info) : nullptr;
      if (file == nullptr) continue;
      Signal frames;
      for (const float sample : sine(440, 0.5, rate)) frames.insert(frames.end(), channels, sample);
      const bool written = sf_write_float(file, frames.data(), std::ssize(frames)) == std::ssize(frames);
      sf_close(file);
      if (!written) continue;
      CAPTURE(fmt::format("{}, {}, {} channels", major.name, coding.name, channels));
      const auto sound = load_sound({path, kRate}, kRate);
      CHECK(amplitude_at(between(sound->samples(), 0.2, 0.4), 440) == Near{0.5, 0.08});
      ++kinds;
    }
  }
  CHECK(kinds > 200);
}

TEST_CASE("files: every real sound loads with the samples that sox finds") {
  const auto media = real_media();
  if (!media) return;
  Folder scratch;
  for (const char* folder : {"sounds", "wav", "aiff", "flac"}) {
    for (const fs::path& file : files_in(*media / folder)) {
      CAPTURE(file);
      if (file.filename() == "test-8000Hz-le-4ch-9S-12bit.wav") {  // which sox misreads
        const auto sound = load_sound({file, 8000}, INT32_MAX);
        CHECK(sound->frames() == 9);
        CHECK(sound->samples()[1] == (0x5A80 + 0x7FF0 + 0x5A80) / 4.0F / 32768);
        continue;
      }
      // sox reads no RF64, extensible RIFX or compressed AIFC; each of those has a twin that it does read.
      const std::map<std::string, std::string> twins = {
          {"pluck-alaw.aifc", "pluck-pcm16.aiff"},
          {"pluck-ulaw.aifc", "pluck-pcm16.aiff"},
          {"test-44100Hz-be-1ch-4bytes.wav", "test-44100Hz-le-1ch-4bytes.wav"},
          {"test-44100Hz-le-1ch-4bytes-rf64.wav", "test-44100Hz-le-1ch-4bytes.wav"}};
      const fs::path known =
          twins.contains(file.filename()) ? file.parent_path() / twins.at(file.filename()) : file;
      // The average of this one is over 12 dB below its fourth channel, which is played in its place.
      const char* channels = file.filename() == "43-8ch.flac" ? "4" : "-";
      const Outcome outcome =
          run({"sox", "-V1", known, "-e", "float", "-b", "32", scratch / "sox.wav", "remix", channels});
      REQUIRE_MESSAGE(outcome.status == 0, outcome.output);
      const Signal wanted = read_sound(scratch / "sox.wav")[0];
      const auto sound =
          load_sound({file, std::stod(run({"soxi", "-r", scratch / "sox.wav"}).output)}, INT32_MAX);
      CHECK(rms_apart(sound->samples(), wanted) < (known == file ? 1e-6 : 0.02 * rms(wanted)));
    }
  }
}

TEST_CASE("files: every real scale and shape loads, or is refused for what it is") {
  const auto media = real_media();
  if (!media) return;
  const std::map<std::string, std::pair<int, double>> degrees = {
      {"12-intune-nodesc.scl", {7, 700}},
      {"12-intune.scl", {19, 1900}},
      {"12-shuffled.scl", {12, 1200}},
      {"31edo.scl", {18, 1200 * 18 / 31.0}},
      {"31edo_dos_lineends.scl", {18, 1200 * 18 / 31.0}},
      {"6-exact.scl", {6, 1200}},
      {"ED3-17.scl", {17, 1901.955}},
      {"carlos-alpha.scl", {9, 702}},
      {"marvel12.scl", {12, 1200}},
      {"zeus22.scl", {22, 1200}}};
  for (const fs::path& file : files_in(*media / "scala")) {
    CAPTURE(file);
    if (file.extension() == ".kbm") {
      CHECK(complaint([&] { scale_format().load({file, kRate, "", file}); }) == Has{"keyboard map"});
      continue;
    }
    const auto [degree, cents] = degrees.at(file.filename());
    CHECK(1200 * std::log2(parse_scale(read_text_file(file)).ratio(degree)) == Near{cents, 0.01});
  }

  const std::string shapes = read_text_file(*media / "ifs/id.ifs");
  int loaded = 0;
  for (const std::string_view line : split_lines(shapes)) {
    if (line.find('{') == std::string_view::npos || line.starts_with(';')) continue;
    const std::string name(split(line, " ({")[0]);
    const std::string outcome =
        complaint([&] { loaded += static_cast<int>(parse_ifs(shapes, name).maps.size() > 1); });
    CHECK_MESSAGE(outcome == Has{line.find("(3D)") != std::string_view::npos ? "3D" : "nothing was thrown"},
                  name);
  }
  CHECK(loaded > 10);
  Studio studio(fmt::format("media = '{}'\n[fern]\nshape = 'tree'", media->string()));
  studio.send("/fern/shape ifs/id.ifs:fern");
  CHECK(studio.ask("/fern/map/3") == "/fern/map/3 0.2 -0.26 0 0.23 0.22 1.6");
}

}  // namespace weft::test
