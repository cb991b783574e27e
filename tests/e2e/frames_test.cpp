#include <csignal>

#include "media/picture_files/picture_file.h"
#include "support/checks.h"
#include "support/process.h"
#include "support/socket.h"

namespace weft::test {

TEST_CASE("frames: pictures are in step with the sound") {
  Folder folder;
  Signal strike(kRate / 2);
  std::ranges::copy(sine(2200, 0.2), std::back_inserter(strike));
  folder.write_sound("strike.wav", strike);
  const auto render = [&](const std::string& scene) {
    return run(program("weftd", {"render", folder.write("scene.toml", scene), "--seconds", "1", "--frames",
                                 folder / "frames", "--out", folder / "out.wav"}));
  };
  REQUIRE(
      render("[ana]\ntype = 'washi'\nsource = 'strike.wav'\ncells = [4, 3]\nbackground = [0, 0, 0]").status ==
      0);
  CHECK(onset(read_sound(folder / "out.wav")[0]) == Near{0.5 * kRate, 2});
  const std::vector<fs::path> files = files_in(folder / "frames");
  REQUIRE(files.size() == 30);
  CHECK(files[29].filename() == "ana-000029.png");
  for (size_t i = 0; i < files.size(); ++i) {
    const std::vector<Rgb> pixels = decode_picture(contents(files[i])).pixels;
    CHECK_MESSAGE((pixels == std::vector<Rgb>(size_t{128} * 96)) == (i <= 15), i);
  }
  CHECK(render("[voter]").output == Has{"--frames needs an instrument that paints"});
}

TEST_CASE("frames: a journal gives a handed mosaic again, though it was never a file") {
  Folder folder;
  Server server({folder.write("scene.toml", "[washi]\ncells = [6, 6]\ngain = -120\n[swarm]"), "--journal",
                 folder / "journal", "--record", folder / "live.wav"});
  Socket client(server.port);
  for (int turn = 0; turn < 2; ++turn) {
    client.await_playing(0.3);
    CHECK(client.ask("/washi/hand swarm") == Has{"/done /washi/hand"});
  }
  client.await_playing(0.5);
  REQUIRE(server.stop(SIGTERM) == 0);
  const Outcome outcome =
      run(program("weftd", {"render", folder / "journal", "--out", folder / "again.wav"}));
  REQUIRE_MESSAGE(outcome.status == 0, outcome.output);
  const Signal live = read_sound(folder / "live.wav")[0];
  const Signal again = read_sound(folder / "again.wav")[0];
  const auto common = static_cast<long>(std::min(live.size(), again.size()));
  REQUIRE(common > kRate);
  CHECK(rms(live) > 1e-3);
  CHECK(std::equal(live.begin(), live.begin() + common, again.begin()));
}

}  // namespace weft::test
