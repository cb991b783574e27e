#include "media/picture_files/picture_file.h"

#include "base/limits.h"
#include "base/random.h"
#include "media/memory.h"
#include "media/png_chunks.h"
#include "support/media_tools.h"
#include "support/studio.h"
#include "support/warning_log.h"

namespace weft::test {
namespace {

/// It looks different from every side.
std::string write_gradient(Folder& folder, int width, int height) {
  return folder.write_png("source.png", width, height, [&](int x, int y) {
    return Rgb{static_cast<uint8_t>(255 * x / width), static_cast<uint8_t>(255 * y / height), 90};
  });
}

/// Its warnings, or its refusal.
std::string said_of_picture(std::string_view bytes) {
  WarningLog log;
  const std::string refusal = complaint([&] { decode_picture(bytes); });
  return refusal == "(nothing was thrown)" ? log.take() : refusal;
}

}  // namespace

TEST_CASE("picture files: whatever ImageMagick writes loads as it decodes it") {
  struct Recipe {
    const char* name;
    const char* options;
    bool has_opacity;
    bool has_orientation;
  };
  // clang-format off
  const std::vector<Recipe> recipes = {
      {"a.png", "", true}, {"a.PNG", "-interlace plane -define png:bit-depth=16", true}, {"a.png", "-colors 16"},
      {"a.jpg", ""}, {"a.JPG", "-interlace plane"}, {"a.jpeg", "-colorspace CMYK"}, {"a.gif", ""},
      {"a.gif", "-interlace line -colors 8"}, {"a.bmp", "", true}, {"a.bmp", "-define bmp:format=bmp3"},
      {"a.bmp", "-define bmp:format=bmp2"}, {"a.bmp", "-colors 200 -type palette -compress RLE"},
      {"a.bmp", "-colors 16 -type palette -compress none"}, {"a.bmp", "-monochrome"},
      {"a.bmp", "-define bmp:subtype=RGB565"}, {"a.webp", "", true}, {"a.webp", "-define webp:lossless=true", true},
      {"a.tif", "-compress none", true, true}, {"a.tif", "-compress lzw -define tiff:rows-per-strip=7", true, true},
      {"a.tiff", "-compress zip -depth 16 -define tiff:endian=msb", false, true},
      {"a.tif", "-define tiff:tile-geometry=16x16 -compress zip", false, true}, {"a.tif", "-interlace plane", true, true},
      {"a.tif", "-compress jpeg"}, {"a.tif", "-colors 30 -type palette"}, {"a.tif", "-monochrome -compress group4"},
      {"a.tif", "-colorspace CMYK"}, {"a.heic", "", true}, {"a.avif", "", true}};
  // clang-format on
  const Words orientations = {"top-left", "top-right", "bottom-right", "bottom-left",
                              "left-top", "right-top", "right-bottom", "left-bottom"};
  Folder folder;
  Random random(15);
  for (int i = 0; i < case_count(static_cast<int>(recipes.size())); ++i) {
    const Recipe& recipe = recipes[i % recipes.size()];
    const bool is_heif = std::string(recipe.name) == Has{"heic"} || std::string(recipe.name) == Has{"avif"};
    write_gradient(folder, is_heif ? 64 + 2 * random.below(20) : 1 + random.below(90),
                   is_heif ? 64 : 1 + random.below(60));
    std::string options = random.below(4) == 0 ? "-colorspace Gray " : "";
    if (recipe.has_opacity && random.below(2) == 0) options += "-alpha set -channel A -fx 'i/w' +channel ";
    if (recipe.has_orientation) options += "-orient " + orientations[random.below(8)];
    const std::string kind = fs::path(recipe.name).extension().string().substr(1);
    const std::string command =
        fmt::format("convert source.png {} {} {}", options, recipe.options,
                    random.below(2) == 0 ? recipe.name : fmt::format("{}:- | cat >{}", kind, recipe.name));
    CAPTURE(command);
    if (is_heif) {
      // ImageMagick may be built not to write these, and version 6 leaves them in YCbCr when it reads them.
      shell(folder, fmt::format("convert source.png {} PNG32:flat.png; heif-enc {} -q 90 flat.png -o {}",
                                options, kind == "avif" ? "--avif" : "", recipe.name));
    } else {
      shell(folder, command);
    }
    WarningLog log;
    const Signal levels = levels_of(decode_picture(contents(folder / recipe.name)));
    const std::string said = log.take();
    if (!said.empty()) CHECK((said == Has{"wholly transparent"} && options == Has{"-alpha"}));
    // Decoders differ in how they spread colour from half as many pixels.
    CHECK(rms_apart(levels, decode_with_imagemagick(folder / (is_heif ? "flat.png" : recipe.name))) <
          (is_heif || kind == "webp" ? 3 : 1.5));
  }
}

TEST_CASE(
    "picture files: a JPEG with a trailer in place of its end marker loads, and a damaged one says so") {
  Folder folder;
  Random random(1);
  folder.write_png("source.png", 96, 64, [&](int x, int) { return grey(x + random.below(90)); });
  shell(folder, "convert source.png plain.jpg; convert source.png -interlace plane progressive.jpg");
  for (const char* name : {"plain.jpg", "progressive.jpg"}) {
    CAPTURE(name);
    const std::string whole = contents(folder / name);
    const Signal wanted = levels_of(decode_picture(whole));
    const std::string endless = whole.substr(0, whole.size() - 2);
    for (const std::string& trailer : Words{"", std::string("\0\0\1\x0A\x0E\0\0\0Image_UTC_DataSEFHSEFT", 30),
                                            "\x12\xFF\xC4\x7F\xFF\xFF\x05trailer"}) {
      CHECK(said_of_picture(endless + trailer) == "");
      CHECK(rms_apart(levels_of(decode_picture(endless + trailer)), wanted) < 1);
    }
    CHECK(said_of_picture(whole + "a video") == "");
    CHECK(said_of_picture(whole.substr(0, whole.size() * 2 / 3)) == Has{"it is damaged or cut off"});
    CHECK(said_of_picture(whole.substr(0, whole.size() * 2 / 3) + "\xFF\xD9") == Has{"damaged or cut off"});
  }

  // A Huffman table of 4,080 codes, before the pixels and after them
  const std::string table =
      std::string("\xFF\xC4\x10\x03\0", 5) + std::string(16, '\xFF') + std::string(4080, '\1');
  std::string plain = contents(folder / "plain.jpg");
  CHECK(said_of_picture(std::string(plain).insert(2, table)) == Has{"Bogus Huffman table"});
  CHECK(said_of_picture(plain.insert(plain.size() - 2, table)) == "");

  // Its first scan, a hundred times more
  std::string scans = contents(folder / "progressive.jpg");
  const size_t first = scans.find("\xFF\xDA");
  const std::string scan = scans.substr(first, scans.find("\xFF\xC4", first) - first);
  for (int i = 0; i < 100; ++i) scans.insert(first, scan);
  CHECK(said_of_picture(scans) == Has{"more than 100 progressive scans"});
}

TEST_CASE("picture files: what is cut off is refused, and frames that are left out are mentioned") {
  Folder folder;
  Random random(1);
  folder.write_png("source.png", 64, 64, [&](int, int) { return grey(random.below(200)); });
  shell(folder,
        "for kind in gif bmp webp tif; do convert source.png a.$kind; done; heif-enc source.png -o a.heic;"
        "convert source.png -type palette -compress RLE runs.bmp; convert source.png -negate other.png;"
        "for kind in gif webp tif; do convert source.png other.png two.$kind; done;"
        "heif-enc source.png other.png -o two.heic;"
        "convert source.png -define quantum:format=floating-point -depth 32 -compress zip float.tif");
  for (const char* name : {"source.png", "a.gif", "a.bmp", "runs.bmp", "a.webp", "a.tif", "a.heic"}) {
    CAPTURE(name);
    const std::string bytes = contents(folder / name);
    CHECK(said_of_picture(bytes) == "");
    CHECK(said_of_picture(bytes.substr(0, bytes.size() * 3 / 4)) ==
          Has{bytes == Has{"ftyp"} ? "heif-convert cannot decode it" : "damaged or cut off"});
  }
  const Signal first = levels_of(decode_picture(contents(folder / "source.png")));
  for (const char* name : {"two.gif", "two.webp", "two.tif", "two.heic"}) {
    CAPTURE(name);
    CHECK(said_of_picture(contents(folder / name)) == Has{"only the first"});
    const WarningLog log;
    CHECK(correlation(levels_of(decode_picture(contents(folder / name))), first) > 0.9);
  }
  CHECK(said_of_picture(with_png_chunk(contents(folder / "source.png"), "acTL", std::string(8, '\1'))) ==
        Has{"an animation"});
  std::string miscounted = contents(folder / "source.png");
  miscounted[miscounted.size() - 13] ^= 1;
  CHECK(said_of_picture(miscounted) == Has{"it is damaged, going by a checksum"});
  CHECK(said_of_picture(contents(folder / "float.tif")) == Has{"a kind of TIFF that is unsupported"});
  CHECK(said_of_picture("8BPS and so on") == Has{"a Photoshop picture, which Weft does not read"});
}

TEST_CASE("picture files: a tag turns a PNG, a WebP or a HEIC upright") {
  Folder folder;
  const std::string png = contents(write_gradient(folder, 96, 64));
  shell(folder, "convert source.png -define webp:lossless=true a.webp");
  // A quarter clockwise, in Intel's byte order
  const std::string exif("II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0", 22);
  std::string webp = "WEBPVP8X" + std::string("\x0A\0\0\0\x08\0\0\0\x5F\0\0\x3F\0\0", 14) +
                     contents(folder / "a.webp").substr(12) + std::string("EXIF\x16\0\0\0", 8) + exif;
  const auto size = static_cast<uint32_t>(webp.size());
  webp = "RIFF" + std::string(reinterpret_cast<const char*>(&size), 4) + webp;
  for (const std::string& bytes : {with_png_chunk(png, "eXIf", exif), webp}) {
    const Picture turned = decode_picture(bytes);
    CHECK(turned.width == 64);
    CHECK(turned.pixels[0] == Rgb{0, 255 * 63 / 64, 90});
  }

  // A phone says it twice, in the EXIF and in an `irot` box, and the picture must be turned only once.
  shell(folder, "convert source.png a.jpg");
  folder.write("a.jpg", contents(folder / "a.jpg")
                            .insert(2, std::string("\xFF\xE1\0\x1E"
                                                   "Exif\0\0",
                                                   10) +
                                           exif));
  shell(folder, "heif-enc -q 90 a.jpg -o a.heic");
  std::string heic = contents(folder / "a.heic");
  if (heic.find("irot") == std::string::npos)
    heic.replace(heic.find("pixi"), 5, "irot\3");  // an old heif-enc
  CHECK(rms_apart(levels_of(decode_picture(heic)), levels_of(decode_picture(webp))) < 3);
}

TEST_CASE("picture files: one that does not fit in the media memory is reduced as it loads") {
  Folder folder;
  write_gradient(folder, 601, 400);
  shell(folder,
        "convert source.png a.jpg; convert source.png a.webp; convert source.png -resize 151x100! small.png;"
        "convert source.png -compress lzw -define tiff:rows-per-strip=8 a.tif; convert source.png a.gif");
  const Signal wanted = levels_of(decode_picture(contents(folder / "small.png")));
  set_media_memory_limit(400'000);
  for (const char* name : {"source.png", "a.jpg", "a.webp", "a.tif"}) {
    CAPTURE(name);
    WarningLog log;
    CHECK(rms_apart(levels_of(decode_picture(contents(folder / name), IfTooLarge::kReduce)), wanted) < 2.5);
    CHECK(log.take() == Has{"its 601 x 400 pixels do not fit in memory, so it is reduced to 151 x 100"});
    CHECK(said_of_picture(contents(folder / name)) == Has{"--media-memory"});
  }
  CHECK(complaint([&] { decode_picture(contents(folder / "a.gif"), IfTooLarge::kReduce); }) ==
        Has{"--media-memory"});
  set_media_memory_limit(size_t{limits::kDefaultMediaMebibytes} << 20);
}

TEST_CASE("picture files: what is transparent is silent in a sonagram, inverted or not") {
  Studio studio("[sonagram]\nduration = 1");
  shell(studio.files,
        "convert -size 64x64 xc:'rgba(255,0,0,0)' PNG32:clear.png;"
        "convert clear.png -fill white -draw 'line 0,32 63,32' PNG32:white.png;"
        "convert clear.png -fill black -draw 'line 0,32 63,32' PNG32:black.png;"
        "convert white.png -background black -alpha remove opaque.png");
  const auto listen = [&](const std::string& name, int invert) {
    studio.send(fmt::format("/sonagram/invert {}\n/sonagram/image {}", invert, name));
    studio.render(0.5);
    return studio.listen(0.4);
  };
  CHECK(studio.ask("/sonagram/image clear.png") == Has{"it is wholly transparent"});
  for (const int invert : {0, 1}) CHECK(peak(listen("clear.png", invert)) < 1e-6);
  const double line_rms = rms(listen("opaque.png", 0));
  CHECK(line_rms > 0.01);
  CHECK(rms(listen("white.png", 0)) == Near{line_rms, 0.05 * line_rms});
  CHECK(rms(listen("black.png", 1)) == Near{line_rms, 0.05 * line_rms});
}

}  // namespace weft::test
