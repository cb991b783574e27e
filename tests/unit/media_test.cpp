#include <rapidcheck.h>

#include "base/random.h"
#include "base/text.h"
#include "base/text_file.h"
#include "media/ifs.h"
#include "media/scale.h"
#include "media/sound_files/sound_file.h"
#include "support/studio.h"

namespace weft::test {

TEST_CASE("media: the mean of any region is that of its pixels") {
  Random random(1);
  std::vector<Rgb> pixels(size_t{70} * 50);
  for (Rgb& pixel : pixels) pixel = {0, static_cast<uint8_t>(random.below(256)), 0};
  const Image image(70, 50, pixels);
  CHECK(rc::check([&] {
    const int left = *rc::gen::inRange(0, 70);
    const int top = *rc::gen::inRange(0, 50);
    const Region region{left, top, *rc::gen::inRange(1, 71 - left), *rc::gen::inRange(1, 51 - top)};
    Floats inside;
    for (int i = 0; i < region.area(); ++i)
      inside.push_back(image.at(left + i % region.width, top + i / region.width)[1]);
    RC_ASSERT(std::abs(image.mean(region)[1] - mean(inside)) < 1e-4);
  }));
}

TEST_CASE("media: a Scala file reads the same however it was saved") {
  for (const auto& variant : saved_variants("! third.scl\nThree notes\n 3\n!\n 386.3137\n3/2 a fifth\n2\n")) {
    CAPTURE(variant.first);
    const Scale scale = parse_scale(decode_text(variant.second));
    CHECK(scale.ratio(1) == Near{1.25, 1e-6});
    CHECK(scale.ratio(5) == 3);
  }
  CHECK(complaint([] { parse_scale("name\n2\n3/0\n2"); }) == Has{"line 3: '3/0'"});
  CHECK(complaint([] { parse_scale("name\n3\n3/2\n2"); }) == Has{"promises 3 pitches, but 2"});
}

TEST_CASE("media: a Fractint file reads the same however it was saved") {
  for (const auto& variant :
       saved_variants("; two\nOne {\n 1 2 3 4 5 6 .5 ; why\n}\nsolid (3D) {\n 1 2\n}\n")) {
    CAPTURE(variant.first);
    const AffineMap map = parse_ifs(decode_text(variant.second), "ONE").maps.at(0);
    CHECK(Floats{map.a, map.b, map.c, map.d, map.e, map.f, map.p} == Floats{1, 2, 5, 3, 4, 6, 0.5F});
    CHECK(complaint([&] { parse_ifs(decode_text(variant.second), "solid"); }) == Has{"3D"});
  }
  CHECK(complaint([] { parse_ifs("a {\n1 2 3\n}", "a"); }) == Has{"line 2 has 3 numbers"});
  CHECK(complaint([] { parse_ifs("fern { }", "farn"); }) == Has{"the nearest is 'fern'"});
}

TEST_CASE("media: text in a Windows code page is read and control characters are shown as text") {
  CHECK(decode_text("caf\xE9") == "caf\u00E9");
  CHECK(printable("a\n\x1B[2J\xFF\u00E9", 100) == "a\\x0a\\x1b[2J\\xff\u00E9");
  CHECK(complaint([] { decode_text(std::string("RIFF\0\0\1", 7)); }) == Has{"not a text file"});
}

TEST_CASE("media: channels are mixed and samples that are not finite are silenced") {
  Folder folder;
  const std::string file =
      folder.write_sound("odd.wav", Take(Signal{0.5F, 0.25F, NAN, 0.5F, INFINITY, 0}, 2));
  const auto sound = load_sound({file, kRate}, 100);
  CHECK(Floats(sound->samples().begin(), sound->samples().end()) == Floats{0.375F, 0.25F, 0});
  CHECK(complaint([&] { load_sound({file, kRate}, 2); }) == Has{"longer than the limit"});
}

TEST_CASE("media: a file that cannot be used is refused with the cause and the old one stays") {
  Studio studio("[swarm]\n[fern]");
  const std::string png =
      contents(studio.files.write_png("good.png", 64, 64, [](int x, int y) { return grey(x * y); }));
  std::string vast = png;
  vast.replace(16, 8, std::string("\0\0\x3E\x80\0\0\x3E\x80", 8));
  studio.files.write("vast.png", vast);
  studio.files.write("cut.png", png.substr(0, 200));
  studio.files.write("empty.wav", "");
  CHECK(studio.ask("/swarm/image vast.png") ==
        Has{"/error /swarm/image limit cannot load the image 'vast.png': 16000 x 16000"});
  CHECK(studio.ask("/swarm/image cut.png") == Has{"damaged or cut off"});
  CHECK(studio.ask("/swarm/image Good.png") ==
        Has{"file there is no file 'Good.png' in the media folders; the nearest is 'good.png'"});
  CHECK(studio.ask("/swarm/image builtin:wave") == Has{"those are weave, island"});
  CHECK(studio.ask("/fern/sample empty.wav") == Has{"not a readable sound file"});
  CHECK(studio.ask("/{swarm,fern}/{image,sample}") ==
        "/swarm/image builtin:weave\n/fern/sample builtin:bells");
}

TEST_CASE("media: a name from the network reaches nothing outside the media folders") {
  Studio studio("[fern]");
  Folder outside;
  const std::string secret = outside.write_sound("secret.wav", sine(100, 0.1));
  studio.files.write_sound("sub/near.wav", sine(100, 0.1));
  fs::create_symlink(secret, studio.files / "link.wav");
  fs::create_symlink(outside.path(), studio.files / "door");
  const std::string upward = fs::relative(secret, studio.files.path());
  for (const std::string& name :
       Words{upward, "sub/../sub/near.wav", secret, outside / "absent.wav", "link.wav", "door/secret.wav"}) {
    CHECK(studio.ask("/fern/sample " + name) == Has{"/error /fern/sample denied"});
  }
  CHECK(studio.ask("/out/record door/new.wav") == Has{"denied"});
  CHECK(studio.ask("/fern/sample") == "/fern/sample builtin:bells");
  CHECK(studio.ask("/fern/sample sub/near.wav") == "/done /fern/sample");
}

}  // namespace weft::test
