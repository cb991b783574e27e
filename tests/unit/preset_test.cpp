#include <nlohmann/json.hpp>

#include "base/text_file.h"
#include "instruments/catalogue.h"
#include "support/studio.h"

namespace weft::test {
namespace {

Replies all_parameters(Studio& studio) {
  Replies values;
  for (const osc::Message& line : studio.deliver(message("/server/list")).at_address("/server/list")) {
    if (line.arguments[1] == osc::Argument("parameter"))
      values.push_back(studio.deliver(message(std::get<std::string>(line.arguments[0]))).at(0));
  }
  return values;
}

}  // namespace

TEST_CASE("presets: one from the first release resets the parameters that came later") {
  const auto released = nlohmann::json::parse(contents(source_path("tests/released/0.1.0/addresses.json")));
  for (const InstrumentType& type : catalogue()) {
    if (!released.contains("/" + type.name + "/gain")) continue;
    for (const Entry& entry : type.table.entries()) {
      const std::string address = "/" + type.name + "/" + entry.name;
      if (entry.kind == Entry::Kind::kParameter && entry.family.empty())
        CHECK_MESSAGE(released.contains(address) == (entry.since_release == 1), address);
    }
  }

  Studio studio("[fern]\nscan = 2\nfilter = 'high'\nsend.4 = 0");
  studio.files.write("presets/part.toml", "[fern]\ngain = -9");
  studio.files.write("presets/newer.toml", "[fern]\nplay = 1\nseed = 1\nreverse = 1");
  studio.files.write("presets/whole.toml", "[fern]\nplay = 1\nseed = 1\ngain = -9");
  const auto later_values = [&] {
    return studio.ask("/fern/{scan,filter}") + " " + studio.ask("/fern/send/4");
  };
  studio.send("/preset/load part\n/preset/load newer");
  CHECK(later_values() == "/fern/scan 2\n/fern/filter high /fern/send/4 0");
  studio.send("/preset/load whole");
  CHECK(later_values() == "/fern/scan 0\n/fern/filter off /fern/send/4 -120");
}

TEST_CASE("presets: one brings back every parameter of every type on another server") {
  Studio first;
  for (const InstrumentType& type : catalogue()) first.send(fmt::format("/server/new {0} {0}", type.name));
  const std::string odd = "a \"b\" \u00E9\u00A0.wav";
  first.files.write_sound(odd, sine(200, 0.1));
  first.deliver(packet("/fern/sample", "s", {odd}));
  first.send(
      "/*/gain -7.123\n/*/seed 9\n/fern/shape spiral\n/fern/map/2/c 0.1\n/voter/updates "
      "0.25\n/spray/interval/preset arch\n"
      "/sonagram/scale major\n/sonagram/tuning axis\n/server/glide /out/gain 0.01 -3");
  CHECK(first.ask("/preset/save \"late night\"") == "/done /preset/save");
  first.render(0.05);
  const std::string text = contents(first.files / "presets/late night.toml");
  CHECK(text.starts_with("format = 1\n"));
  CHECK(files_in(first.files / "presets").size() == 1);

  Studio second("[swarm]\n[voter]\nweights = [2, 2]");
  second.files.write("presets/1.toml", text);
  second.files.write_sound(odd, sine(200, 0.1));
  CHECK(second.deliver(message("/preset/load 1")).at_address("/error").text() == "");
  const Replies saved = all_parameters(first);
  const Replies loaded = all_parameters(second);
  REQUIRE(loaded.size() == saved.size());
  for (size_t i = 0; i < saved.size(); ++i) CHECK(line_of(loaded[i]) == line_of(saved[i]));
  CHECK(second.ask("/preset/list") == "/preset/name 1\n/done /preset/list");
}

TEST_CASE("presets: loading glides and neither restarts models nor touches other instruments") {
  Studio studio("[fern]\ngain = -20\n[voter]\nupdate = 1");
  studio.send(
      "/preset/save quiet\n/preset/save part /fern/density\n/fern/gain 0\n/fern/shape triangle\n/server/new "
      "string later\n/voter/paint 0 0 1 2");
  CHECK(studio.ask("/preset/load quiet 1") == Has{"/done /preset/load"});
  studio.render(0.5);
  CHECK(studio.value("/fern/gain") == Near{-10, 0.1});
  CHECK(studio.value("/fern/map/2/a") == Near{(0.5 + 0.85) / 2, 0.01});
  CHECK(studio.frame("/voter/state/histogram")[2] == 1);
  CHECK(studio.status("instruments") == 3);
  CHECK(contents(studio.files / "presets/part.toml") ==
        "format = 1\n\n[fern]\ntype = \"fern\"\ndensity = 60\n");
}

TEST_CASE("presets: morph blends numbers and switches the rest half-way and a fader can drive it") {
  Studio studio("[fern]\ndensity = 100\npoints = 100");
  studio.send("/preset/save a\n/fern/density 200\n/fern/points 110\n/fern/mode noise\n/preset/save b");
  const auto at = [&](const std::string& line) {
    studio.send(line);
    studio.render(0.05);
    return studio.ask("/fern/{points,mode,density}");
  };
  CHECK(at("/preset/morph a b 0.25") == "/fern/points 103\n/fern/mode sample\n/fern/density 125");
  CHECK(at("/preset/morph a b 0.5") == "/fern/points 105\n/fern/mode noise\n/fern/density 150");
  CHECK(at("/mapping/add m /fader /preset/morph with a b in 0 127\n/fader 0") ==
        "/fern/points 100\n/fern/mode sample\n/fern/density 100");
}

TEST_CASE("presets: a faulty one is refused with the cause and changes nothing") {
  Studio studio("[fern]");
  studio.send("/preset/save good");
  studio.files.write("presets/new.toml", "format = 2");
  studio.files.write("presets/cut.toml", "[out]\ngain = -9\n[fern]\ngain = 'x'");
  studio.files.write("presets/other.toml", "[out]\ngain = -9\n[ana]\ntype = 'fern'\n[fern]\ntype = 'voter'");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"load god", "the nearest is 'good'"},     {"load new", "in format 2"},
      {"load cut", "cut.toml, line 4"},          {"load other", "as a voter, but it is a fern"},
      {"save ../up", "is no name for a preset"}, {"save a /nothing", "unknown"}};
  for (const auto& fault : cases) CHECK(studio.ask("/preset/" + fault.first) == Has{fault.second});
  CHECK(studio.ask("/*/gain") == "/out/gain 0\n/fern/gain -3");
}

TEST_CASE("presets: one that was edited reads the same however it was saved") {
  for (const auto& variant : saved_variants("[fern]\nDensity = 7\n")) {
    Studio studio("[fern]");
    studio.files.write("presets/p.toml", variant.second);
    studio.send("/preset/load p");
    CHECK(studio.value("/fern/density") == 7);
  }
}

}  // namespace weft::test
