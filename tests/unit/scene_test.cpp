#include "base/text_file.h"
#include "support/studio.h"

namespace weft::test {

TEST_CASE("scenes: the built-in one is balanced and moving at -20 LUFS with no DC or limiting") {
  Studio studio(builtin_scene());
  const Take take = studio.render(30);
  CHECK(loudness_lufs(take) == Near{-20, 1});
  CHECK(decibels(rms(take[0]) / rms(take[1])) == Near{0, 1.5});
  CHECK(std::max(std::abs(mean(take[0])), std::abs(mean(take[1]))) < 1e-4);
  CHECK(studio.status("limited") == 0);
  const auto spectrum_at = [&](double seconds) {
    Floats amplitudes;
    for (const double power : power_spectrum(between(take[0], seconds, seconds + 0.5)))
      amplitudes.push_back(static_cast<float>(std::sqrt(power)));
    return amplitudes;
  };
  CHECK(correlation(spectrum_at(5), spectrum_at(20)) < 0.9);

  for (const char* name : {"swarm", "voter", "fern"}) {
    Studio solo(builtin_scene());
    solo.send(fmt::format("/*/play 0\n/{}/play 1", name));
    CHECK(loudness_lufs(solo.render(15)) == Near{-25, 2});
  }
}

TEST_CASE("scenes: every example sounds without limiting") {
  for (const fs::path& file : files_in(source_path("config/scenes"))) {
    CAPTURE(file);
    Scene scene = load_scene(file);
    scene.settings.input = "a tone";
    Studio studio(scene);
    studio.input = sine(300, 3);
    CHECK(decibels(total_rms(studio.render(3))) > -45);
    CHECK(studio.status("limited") == 0);
  }
}

TEST_CASE("scenes: one reads the same however it was saved") {
  const std::string text =
      "seed = 3\n[server]\nlayout = 'quad'\n[ana]\nType = 'Fern'\nPitch = [0.5, 2]\nmap.2.a = "
      "0.5\n[out]\ngain = -2\n";
  for (const auto& variant : saved_variants(text)) {
    CAPTURE(variant.first);
    Studio studio(decode_text(variant.second));
    CHECK(studio.ask("//{pitch,2/a}") == "/ana/map/2/a 0.5\n/ana/pitch 0.5 2");
    CHECK(studio.ask("/out/gain") == "/out/gain -2");
    CHECK(studio.status("channels") == 4);
  }
}

TEST_CASE("scenes: a fault names its line and cause") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"[fern]\n\npionts = 3", "line 3: there is no key `pionts` here; the nearest is `points`"},
      {"\nlayout = 'qaud'", "line 2: there is no layout 'qaud'"},
      {"[washi]\nsource = 'fren'\n[fern]\ngain = 0", "line 2: /washi/source: it cannot listen to 'fren'"},
      {"[fern]\npoints = 'many'", "line 2: /fern/points: the value must be a number"},
      {"[fern]\ngain = nan", "line 2: /fern/gain: the value must be finite"},
      {"[fern]\nsample = 'absent.wav'", "line 2: /fern/sample: there is no file"},
      {"[fern]\npoints = ", "line 2"},
      {"\n[ana]", "line 2: [ana] needs a `type` key"},
      {"rate = 5", "line 1: `rate` must be a number from 8000 to 192000"},
      {"format = 99", "the scene is in format 99"},
      {"[[stream]]\nport = 9000", "needs a `pattern` and a `port`"},
      {"layout = 'ring1'", "there is no layout 'ring1'"},
      {"a = " + std::string(9000, '['), "line 1"}};
  for (const auto& fault : cases)
    CHECK(complaint([&] { return Studio(fault.first).now(); }) == Has{fault.second});
}

TEST_CASE("scenes: keys apply in the table's order and without smoothing") {
  Studio studio(
      "layout = 'mono'\n[fern]\nmap.1.a = 0.25\nshape = 'spiral'\nplay = false\n[voter]\ngain = -120");
  CHECK(studio.ask("/fern/{maps,map/1/a}") == "/fern/maps 2\n/fern/map/1/a 0.25");
  CHECK(peak(studio.listen(0.1)) == 0);
}

}  // namespace weft::test
