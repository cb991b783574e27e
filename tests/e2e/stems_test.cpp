#include "support/process.h"

namespace weft::test {
namespace {

/// The largest difference between the mix and the sum of the stems in `folder`.
double stems_error(const Take& mix, const std::string& folder) {
  Take rest = mix;
  for (const fs::path& file : files_in(folder)) {
    const Take stem = read_sound(file);
    REQUIRE(stem.size() == mix.size());
    REQUIRE(stem[0].size() == mix[0].size());
    for (size_t channel = 0; channel < mix.size(); ++channel) {
      for (size_t i = 0; i < mix[0].size(); ++i) rest[channel][i] -= stem[channel][i];
    }
  }
  double worst = 0;
  for (const Signal& channel : rest) worst = std::max(worst, peak(channel));
  return worst;
}

Words file_names_in(const std::string& folder) {
  Words names;
  for (const fs::path& file : files_in(folder)) names.push_back(file.filename());
  return names;
}

constexpr const char* kLoudScene = "[out]\nsub_gain = -3\n[voter]\ncolours = 1\ngain = 12\n[fern]\n";

}  // namespace

TEST_CASE("stems: on any layout they add up to the unlimited mix, as instruments come and go") {
  Folder folder;
  const std::string scene = folder.write("scene.toml", kLoudScene);
  const std::string score =
      "0.05 /server/new voter guest\n0.05 /guest/colours 1\n0.05 /guest/azimuth 30\n0.05 /guest/fundamental "
      "900\n0.1 /server/glide "
      "/out/gain 0.1 -3\n"
      "0.15 /server/free fern\n0.16 /server/new fern fern\n0.2 /out/test_channel 1\n";
  for (const std::string layout : {"stereo", "5.1", "binaural", "ambi4"}) {
    CAPTURE(layout);
    const auto render = [&](const std::string& first_line, const Words& more) {
      Words arguments = {
          "render", scene,   "--layout",         layout,    "--seconds",
          "0.401",  "--out", folder / "mix.wav", "--score", folder.write("score.txt", first_line + score)};
      arguments.insert(arguments.end(), more.begin(), more.end());
      const Outcome outcome = run(program("weftd", arguments));
      REQUIRE_MESSAGE(outcome.status == 0, outcome.output);
      return read_sound(folder / "mix.wav");
    };
    const std::string stems = folder / ("stems " + layout);
    const Take plain = render("", {});
    CHECK((render("", {"--stems", stems, "--threads", "2", "--block", "100"}) == plain));
    const Take unlimited = render("0 /out/limiter 0\n", {});
    CHECK((unlimited != plain));
    CHECK((file_names_in(stems) == Words{"fern.wav", "guest.wav", "out.wav", "voter.wav"}));
    CHECK(stems_error(unlimited, stems) < 1e-5);

    const Signal guest = read_sound(fs::path(stems) / "guest.wav")[0];
    CHECK(onset(guest, 1e-5) == Near{2400, 200});
    CHECK(strongest_hz(guest) == Near{900, 5});
  }
}

TEST_CASE("stems: a live performance gives them through its journal") {
  Folder folder;
  {
    const Server server({folder.write("scene.toml", kLoudScene), "--journal", folder / "journal"});
    CHECK(server.control({"send", "/out/limiter", "0"}).status == 0);
    CHECK(server.control({"send", "/voter/gain", "-20"}).status == 0);
  }
  REQUIRE(run(program("weftd", {"render", folder / "journal", "--out", folder / "mix.wav", "--stems",
                                folder / "stems"}))
              .status == 0);
  CHECK((file_names_in(folder / "stems") == Words{"fern.wav", "voter.wav"}));
  const Take mix = read_sound(folder / "mix.wav");
  CHECK(read_sound(folder / "stems/voter.wav")[0].size() == mix[0].size());
  CHECK(strongest_hz(read_sound(folder / "stems/voter.wav")[0]) == Near{110, 10});
}

TEST_CASE("stems: a render that is refused leaves none, and none takes the place of the mix") {
  Folder folder;
  const std::string scene = folder.write("scene.toml", kLoudScene);
  const Words render = {"render", scene, "--seconds", "0.2", "--stems", folder / "stems"};
  for (const auto& item : std::vector<std::pair<Words, std::string>>{
           {{"--out", folder / "mix.wav", "--score", folder.write("score.txt", "0.1 /nothing 1")},
            "/nothing"},
           {{"--out", folder / "stems/fern.wav"}, "would be both a stem and the mix"}}) {
    Words arguments = render;
    arguments.insert(arguments.end(), item.first.begin(), item.first.end());
    const Outcome outcome = run(program("weftd", arguments));
    CHECK(outcome.status == 1);
    CHECK(outcome.output == Has{item.second});
    CHECK(files_in(folder / "stems").empty());
  }
}

}  // namespace weft::test
