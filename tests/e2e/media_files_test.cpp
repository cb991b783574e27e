// The limits of each decoder, and the sound files that the server writes.

#include <sys/resource.h>

#include "platform/limited_process.h"
#include "support/media_tools.h"
#include "support/socket.h"

namespace weft::test {
namespace {

/// `weftd check` of a scene, under a cap of 400 MB that its children inherit, and of 20 s of processor time.
Outcome check_capped(Folder& folder, const std::string& scene, const Words& environment = {}) {
  Words command = program("weftd", {"check", folder.write("scene.toml", scene)});
  if (can_cap_memory()) command.insert(command.begin(), {"prlimit", "--data=400000000", "--cpu=20"});
  return run(command, environment);
}

/// The file with `bytes` in place of those that are `offset` after the first `mark`.
void overwrite(Folder& folder, const std::string& name, const std::string& mark, size_t offset,
               const std::string& bytes) {
  std::string file = contents(folder / name);
  REQUIRE(file.find(mark) != std::string::npos);
  folder.write(name, file.replace(file.find(mark) + offset, bytes.size(), bytes));
}

}  // namespace

TEST_CASE("decoders: a small file that claims a vast picture is refused by its size, under a memory cap") {
  Folder folder;
  folder.write_png("a.png", 64, 64, [](int x, int y) { return grey(x + y); });
  shell(
      folder,
      "for kind in jpg gif bmp; do convert a.png a.$kind; done; convert a.png -define tiff:endian=lsb a.tif;"
      "convert a.png -define webp:lossless=true a.webp; heif-enc a.png -o a.heic; heif-enc --avif a.png -o "
      "a.avif");
  // 16000 is 0x3E80.
  folder.write_png_header("a.png", 16000, 16000);
  overwrite(folder, "a.jpg", "\xFF\xC0", 5, "\x3E\x80\x3E\x80");
  overwrite(folder, "a.gif", "GIF", 6, "\x80\x3E\x80\x3E");
  overwrite(folder, "a.bmp", "BM", 18, std::string("\x80\x3E\0\0\x80\x3E\0\0", 8));
  overwrite(folder, "a.webp", "VP8L", 9, "\x7F\xFE\x9F\x0F");
  for (const char tag : {'\0', '\1'})
    overwrite(folder, "a.tif", tag + std::string("\1\3\0\1\0\0\0", 7), 8, "\x80\x3E");
  for (const char* name : {"a.heic", "a.avif"})
    overwrite(folder, name, "ispe", 8, std::string("\0\0\x3E\x80\0\0\x3E\x80", 8));
  for (const char* kind : {"png", "jpg", "gif", "bmp", "webp", "tif", "heic", "avif"}) {
    CAPTURE(kind);
    CHECK(check_capped(folder, fmt::format("[swarm]\nimage = 'a.{}'", kind)).output ==
          Has{"16000 x 16000 pixels is above the limit of 200 megapixels"});
  }
}

TEST_CASE("decoders: a phone's photograph of 9248 x 6936 loads whole, and reduced where memory is short") {
  if (!can_cap_memory()) return skip("sanitizers allow no memory cap, and would take a minute");
  Folder folder;
  shell(folder, "ffmpeg -f lavfi -i color=c=0x4080c0:s=9248x6936 -frames:v 1 -pix_fmt yuvj420p photo.jpg");
  const Server server({folder.write("scene.toml", "[swarm]")});
  Socket client(server.port);
  CHECK(client.deliver(message("/swarm/image photo.jpg")).at_address("/notice").text() == "");
  client.send("/swarm/state/image_size");
  CHECK(client.frames("/swarm/state/image_size", 1)[0] == Floats{9248, 6936});

  const Outcome capped = check_capped(folder, "[swarm]\nimage = 'photo.jpg'");
  CHECK(capped.status == 0);
  CHECK(capped.output ==
        Has{"line 2: /swarm/image: the image 'photo.jpg': its 9248 x 6936 pixels do not fit in memory"});
}

TEST_CASE("decoders: a small file of endless sound is stopped at the limit on media memory") {
  Folder folder;
  shell(folder, "ffmpeg -f lavfi -i anullsrc=r=8000:cl=mono -t 600 -c:a alac long.m4a");
  CHECK(check_capped(folder, "media_memory = 8\n[fern]\nsample = 'long.m4a'").output ==
        Has{"raise --media-memory"});
}

TEST_CASE("decoders: a converter has limits on time, memory and files, and gets only its input") {
  using platform::LimitedProcess;
  Folder folder;
  const std::string input = folder.write("input", "the file");
  std::string output;
  const auto outcome_of = [&](const std::string& script, double seconds = 60) {
    LimitedProcess process("/bin/sh", {"-c", script}, input, {seconds, 50 << 20, 1 << 20});
    output.resize(4096);
    output.resize(process.read(output));
    return process.finish();
  };
  const Socket open_socket(0);
  setenv("WEFT_SECRET", "1", 1);
  CHECK(
      outcome_of("cat /dev/fd/3; echo \"$WEFT_SECRET\"; ls -l /proc/$$/fd | grep -c socket; true").succeeded);
  CHECK(output == "the file\n0\n");
  for (const char* stall : {"exec sleep 100", "exec sleep 100 >&-", "exec yes"}) {
    const LimitedProcess::Outcome stalled = outcome_of(stall, 0.05);
    CHECK(stalled.timed_out);
    CHECK(!stalled.succeeded);
  }
  CHECK(outcome_of("dd if=/dev/zero of=/dev/null bs=10M count=1").succeeded);
  CHECK(outcome_of("dd if=/dev/zero of=/dev/null bs=100M count=1").errors == Has{"memory exhausted"});
  CHECK(!outcome_of("head -c 2000000 /dev/zero >" + folder / "output").succeeded);
  CHECK(fs::file_size(folder / "output") == 1 << 20);
}

TEST_CASE("decoders: without heif-convert, the error says what to install") {
  Folder folder;
  folder.write_png("a.png", 64, 64, [](int x, int) { return grey(x); });
  shell(folder, "heif-enc a.png -o photo.jpg");
  CHECK(run(program("weftd", {"check", folder.write("scene.toml", "[swarm]\nimage = 'photo.jpg'")}),
            {"PATH=/nonexistent"})
            .output ==
        Has{"a HEIC picture, which Weft reads through heif-convert; install the package libheif-examples"});
}

TEST_CASE("decoders: what a phone saves can be uploaded, and an input may be a pipe or one channel") {
  Folder folder;
  folder.write_png("a.png", 64, 64, [](int x, int) { return grey(x); });
  folder.write_sound("tone.wav", sine(700, 0.5));
  shell(folder, "heif-enc a.png -o IMG_1.HEIC; ffmpeg -i tone.wav memo.m4a; sox tone.wav two.wav remix 0 1");
  const Server server({folder.write("scene.toml", "[swarm]\n[fern]")});
  CHECK(server.control({"upload", folder / "IMG_1.HEIC", "/swarm/image"}).output == "uploads/IMG_1.HEIC\n");
  CHECK(server.control({"upload", folder / "memo.m4a", "/fern/sample"}).output == "uploads/memo.m4a\n");

  folder.write("scene.toml", "[fern]\nsample = 'input'\npitch = [1, 1]");
  const std::string render = program("weftd", {})[0] + " render scene.toml -q --seconds 0.5 --input";
  shell(folder, fmt::format("{0} tone.wav --out file.wav; cat tone.wav | {0} /dev/stdin --out pipe.wav;"
                            "{0} two.wav:2 --out channel.wav",
                            render));
  const Signal wanted = read_sound(folder / "file.wav")[0];
  CHECK(strongest_hz(wanted) == Near{700, 30});
  for (const char* name : {"pipe.wav", "channel.wav"})
    CHECK(rms_apart(read_sound(folder / name)[0], wanted) < 1e-6);
}

TEST_CASE("render: an Ogg file has the channels of a FLAC, whole, and one seed gives the same bytes") {
  Folder folder;
  const std::string scene =
      folder.write("scene.toml", "[voter]\nwidth = 360\ncolours = 64\nfundamental = 200");
  for (const auto& [name, channel_count] : {std::pair{"stereo", 2},
                                            {"ring3", 3},
                                            {"ring5", 5},
                                            {"5.1", 6},
                                            {"ring6", 6},
                                            {"ring7", 7},
                                            {"7.1", 8}}) {
    const std::string layout = name;
    CAPTURE(layout);
    for (const char* file : {"a.flac", "a.ogg", "b.ogg"})
      REQUIRE(run(program("weftd",
                          {"render", scene, "--layout", layout, "--seconds", "0.3", "--out", folder / file}))
                  .status == 0);
    CHECK(contents(folder / "a.ogg") == contents(folder / "b.ogg"));
    const Take wanted = read_sound(folder / "a.flac");
    const Take heard = decode_with_ffmpeg(folder, "a.ogg", channel_count);
    for (int channel = 0; channel < channel_count; ++channel) {
      CAPTURE(channel);
      CHECK(rms_apart(between(heard[channel], 0, 0.25), between(wanted[channel], 0, 0.25)) <=
            0.2 * rms(wanted[channel]) + 1e-6);
    }
  }
}

TEST_CASE("command line: a mistyped command or option gets the nearest, and a check counts warnings") {
  const auto weftd = [](const Words& arguments) { return run(program("weftd", arguments)); };
  CHECK(weftd({"rendr", "--seconds", "1"}).output == Has{"the nearest command is 'render'"});
  CHECK(weftd({"rendr"}).status == 1);
  CHECK(weftd({"render", "--sekonds", "1"}).output ==
        Has{"render has no option --sekonds; the nearest is --seconds"});
  CHECK(weftd({"help"}).output == weftd({"--help"}).output);
  CHECK(weftd({"help", "render"}).output == Has{"--stems"});

  Folder folder;
  const Outcome checked = weftd({"check", folder.write("piece.toml", "[fern]\ngain = 60")});
  CHECK(checked.status == 0);
  CHECK(checked.output == Has{"piece.toml, line 2: /fern/gain: the value is 60"});
  CHECK(checked.output == Has{"The scene plays, but has warnings."});
  const Server server;
  CHECK(server.control({"send", "/fern/gain", "100"}).output ==
        "weftctl: /fern/gain: the value is 100, outside -120 to 24, so it is clamped to 24\n");
}

}  // namespace weft::test
