#include "base/text_file.h"
#include "support/studio.h"

namespace weft::test {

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
