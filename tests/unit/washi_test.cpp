#include <numeric>

#include "base/text.h"
#include "instruments/washi/table.h"
#include "media/picture_files/picture_file.h"
#include "media/png_chunks.h"
#include "support/checks.h"
#include "support/studio.h"

namespace weft::test {
namespace {

double sum_of(std::span<const float> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

/// The mean square distance of a square grid's contents from its middle, in cells.
double spread_of(std::span<const float> grid) {
  const auto side = static_cast<size_t>(std::lround(std::sqrt(grid.size())));
  double moment = 0;
  for (size_t i = 0; i < grid.size(); ++i) {
    const size_t row = i / side;
    moment += grid[i] * (std::pow(i % side - (side - 1) / 2.0, 2) + std::pow(row - (side - 1) / 2.0, 2));
  }
  return moment / sum_of(grid);
}

/// In cells.
double coverage(Studio& studio) { return sum_of(column(studio.frame("/washi/state/canvas"), 1, 2)); }

double intensity_db(Studio& studio, double after_seconds = 0.2) {
  studio.render(after_seconds);
  return studio.frame("/washi/state/intensity").at(0);
}

/// Six flat textures, whose red is 40 times their number.
std::string ramp_atlas() {
  Atlas atlas;
  atlas.side = 4;
  atlas.picture = Picture::painted(12, 8, [](float x, float y) {
    return Rgb{static_cast<uint8_t>(40 * (static_cast<int>(3 * x) + 3 * static_cast<int>(2 * y))), 200, 0};
  });
  return atlas.png();
}

}  // namespace

TEST_CASE("washi: diffusion conserves density, and 0.9 spreads it nine times as fast as 0.1") {
  for (const float diffusion : {0.1F, 0.9F}) {
    washi::Fluid fluid;
    fluid.reset(25, 25);
    fluid.inject(0.5F, 0.5F, 10, 0, 0);
    for (int step = 0; step < 5; ++step) fluid.step({diffusion, 0, 0});
    CHECK(spread_of(fluid.density().all()) == Near{4 * 5 * diffusion, 0.02});
    for (int step = 0; step < 500; ++step) fluid.step({diffusion, 0, 0});
    CHECK(sum_of(fluid.density().all()) == Near{10, 1e-3});
  }
}

TEST_CASE("washi: the velocity is free of divergence, and carries density without losing it") {
  for (const auto& [width, height] : {std::pair{25, 25}, {64, 37}, {2, 3}}) {
    washi::Fluid fluid;
    fluid.reset(width, height);
    Random random(1);
    for (int step = 0; step < 40; ++step) {
      fluid.inject(random.uniform(), random.uniform(), 1, 8 * random.bipolar(), 8 * random.bipolar());
      fluid.step({0, 0.05F, 0});
    }
    double divergence = 0;
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x)
        divergence =
            std::max<double>(divergence, std::abs(fluid.velocity_x()(x + 1, y) - fluid.velocity_x()(x, y) +
                                                  fluid.velocity_y()(x, y + 1) - fluid.velocity_y()(x, y)));
    }
    CHECK(peak(fluid.velocity_x().all()) > 0.05);
    CHECK(divergence < 1e-4);
    CHECK(sum_of(fluid.density().all()) == Near{40, 1e-2});
  }
  washi::Fluid fluid;
  fluid.reset(25, 25);
  for (int step = 0; step < 10; ++step) {
    fluid.inject(0.5F, 0.5F, 1, 2, 0);
    fluid.step({0.1F, 0, 0});
  }
  CHECK(fluid.density()(15, 12) > 20 * fluid.density()(9, 12));
}

TEST_CASE("washi: silence adds no density, and nor does another frequency") {
  Studio studio("[washi]\nfrequency = 3000");
  studio.files.write_sound("silence.wav", Signal(kRate));
  studio.files.write_sound("low.wav", sine(1500, 2));
  studio.files.write_sound("high.wav", sine(3000, 2, kRate, 0.1));
  for (const char* file : {"silence.wav", "low.wav"}) {
    studio.send(fmt::format("/washi/source {}", file));
    studio.render(0.1);
    studio.send("/washi/reset");
    CHECK(intensity_db(studio, 0.5) < -60);
    CHECK(peak(studio.frame("/washi/state/density")) == 0);
  }
  studio.send("/washi/source high.wav");
  CHECK(intensity_db(studio) == Near{-20, 0.1});
  CHECK(studio.frame("/washi/state/spectrum").at(128) == Near{0.1, 0.001});
  CHECK(sum_of(studio.frame("/washi/state/density")) > 10);
  CHECK(strongest_hz(studio.listen(0.2)) == Near{3000, 5});
}

TEST_CASE("washi: each mapping, above and below the threshold") {
  struct Case {
    const char* mapping;
    bool by_intensity, faint, gated;
  };
  for (const Case& row : {Case{"1-1-1", false, false, false},
                          {"2-1-1", true, false, false},
                          {"2-1-2", true, true, false},
                          {"2-2-1", true, false, true},
                          {"2-2-2", true, true, true}}) {
    Studio studio(
        "[washi]\nfrequency = 3000\nthreshold = -30\nintensity = [-60, -10]\ntexture = 1\ntexture_alpha = "
        "0.8\nbackground_alpha = 0.01");
    studio.files.write("ramp.png", ramp_atlas());
    studio.send(fmt::format("/washi/atlas ramp.png\n/washi/mapping {}", row.mapping));
    for (const int level_db : {-20, -40}) {
      CAPTURE(fmt::format("{} at {} dB", row.mapping, level_db));
      studio.files.write_sound(fmt::format("tone{}.wav", level_db),
                               sine(3000, 2, kRate, std::pow(10, level_db / 20.0)));
      studio.send(fmt::format("/washi/source tone{}.wav", level_db));
      studio.render(0.31);  // and so not next to a step
      const Floats density = studio.frame("/washi/state/density");
      const Floats cells = studio.frame("/washi/state/cells");
      REQUIRE(cells.size() == 2 * 25 * 25);
      REQUIRE(peak(density) > 0.2);
      const bool background = row.gated && level_db < -30;
      const int texture = row.by_intensity ? (level_db + 60) / 10 : 1;
      Floats errors;
      for (size_t i = 0; i < density.size(); ++i)
        errors.push_back(cells[2 * i + 1] -
                         (background ? 0.01F : std::min(density[i], 1.0F) * (row.faint ? 0.8F : 1)));
      CHECK(peak(errors) < 1e-6);
      CHECK(column(cells, 0, 2) == Floats(density.size(), background ? -1.0F : static_cast<float>(texture)));
    }
  }
}

TEST_CASE("washi: frames are painted over each other, so a low background_alpha leaves trails") {
  washi::Mosaic mosaic;
  mosaic.reset(1);
  Random random(2);
  double painted = 0;  // of a canvas whose textures have their numbers as colours, on a background of 0
  for (int frame = 0; frame < 200; ++frame) {
    const Floats density = {0.3F * random.uniform()};
    const washi::Mosaic::Brush brush{
        washi::Mapping::kGatedFaint, frame % 7 > 1, 0, random.below(100), 0.8F, 0.01F, 100};
    mosaic.paint(density, brush);
    painted =
        brush.above_threshold ? mix<double>(painted, brush.by_intensity, 0.8 * density[0]) : 0.99 * painted;
    double kept = 0;
    for (const washi::Mosaic::Layer& layer : mosaic.cells()[0]) kept += layer.texture * layer.share;
    REQUIRE(kept == Near{painted, 1e-3});
  }
  mosaic.paint(Floats{1}, {washi::Mapping::kGated, false, 0, 0, 0.8F, 1, 100});
  for (const washi::Mosaic::Layer& layer : mosaic.cells()[0]) CHECK(layer.share == 0);
}

TEST_CASE("washi: it listens to another instrument, the output or the input, and plays none of them") {
  for (const char* layout : {"mono", "ambi1"}) {
    Studio studio(
        fmt::format("layout = '{}'\ninput = 'a'\n[washi]\nsource = 'noise2'\nfrequency = 750\n[noise2]\ntype "
                    "= 'voter'\ncolours = 1\nfundamental = 750\nazimuth = 180\n[out]\ngain = -10",
                    layout));
    studio.input = sine(750, 5, kRate, 0.01);
    const double voter_db = intensity_db(studio, 0.5);
    CHECK(voter_db == Near{10 + decibels(amplitude_at(studio.listen(0.2), 750)), 0.2});
    studio.send("/washi/source out");
    CHECK(intensity_db(studio) == Near{voter_db - 10, 0.2});
    studio.send("/washi/source /noise2\n/server/free noise2");
    CHECK(intensity_db(studio) == -120);
    CHECK(studio.ask("/washi/source noise2") == Has{"cannot listen to 'noise2'"});
    studio.send("/washi/source input");
    CHECK(intensity_db(studio) == Near{-40, 0.2});
    CHECK(total_rms(studio.render(0.1)) == 0);
  }
}

TEST_CASE("washi: a strike spreads and then fades") {
  const auto check_strike = [](const std::string& keys) {
    Studio studio("[washi]\nloop = false\n" + keys);
    std::vector<double> covered;
    for (int tenth = 0; tenth < 60; ++tenth) {
      studio.render(0.1);
      covered.push_back(coverage(studio));
    }
    const auto fullest = std::max_element(covered.begin(), covered.end());
    CHECK(covered[0] > 1);
    CHECK(*fullest > std::max(4 * covered[0], 60.0));
    CHECK(*std::min_element(fullest, covered.end()) < 0.2 * *fullest);
  };
  check_strike("source = 'bell'\nfrequency = 440");
  if (const auto media = real_media())
    check_strike(fmt::format("frequency = 0\nsource = '{}'", (*media / "sounds/elec_chime.flac").string()));
}

TEST_CASE("washi: the mosaic is saved, and handed to instruments that play pictures") {
  Studio studio(
      "[washi]\ncells = [10, 5]\nbackground = [0, 0, 1]\nmapping = '1-1-1'\ntexture = 4\nforce = 0\ninlet = "
      "[0, 0]\ndiffusion = 0\n[swarm]\n[sonagram]\n[scratcher]\n[fern]");
  const Folder& state = studio.files;
  studio.files.write("ramp.png", ramp_atlas());
  studio.send("/washi/atlas ramp.png");
  studio.render(0.3);
  CHECK(studio.ask("/washi/save now") == Has{"/done /washi/save"});
  const Picture picture = decode_picture(contents(state / "now.png"));
  REQUIRE(picture.pixels.size() == 40 * 20);
  CHECK(picture.pixels[3] == Rgb{160, 200, 0});
  CHECK(picture.pixels[4] == Rgb{0, 0, 255});

  for (const std::string destination : {"/swarm/image", "/sonagram/image", "/scratcher/terrain"}) {
    const std::string name(branch_of(destination));
    CHECK(studio.ask("/washi/hand " + name) == Has{"/done /washi/hand"});
    CHECK(studio.ask(destination) == Has{"mosaics/" + name + ".png"});
    CHECK(decode_picture(contents(state / ("mosaics/" + name + ".png"))).pixels == picture.pixels);
  }
  const NodePtr swarm = studio.offline.controller.tree().find_node("swarm", 0);
  CHECK(swarm->values.asset<Image>(param_of(*swarm->table.find("image")))->at(3, 0) == Rgb{160, 200, 0});
  studio.send("/swarm/image island\n/mapping/add pedal /pedal /washi/hand with swarm\n/pedal 1");
  CHECK(studio.ask("/swarm/image") == Has{"mosaics/swarm.png"});
  CHECK(studio.ask("/washi/hand fern") == Has{"no instrument 'fern' that plays a picture"});
  studio.ask("/server/claim /swarm", std::make_shared<Caller>("10.0.0.2"));
  CHECK(studio.ask("/washi/hand swarm") == Has{"claimed"});
}

TEST_CASE("washi: a damaged atlas is refused with its cause, and the old one stays") {
  Studio studio("[washi]");
  const std::string good = ramp_atlas();
  const std::string plain = decode_picture(good).png();
  const auto described = [&](const std::string& text) {
    return with_png_chunk(plain, "tEXt", std::string("weft-atlas\0", 11) + text);
  };
  std::string flipped = good;
  flipped[good.size() - 20] ^= 1;
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "not a PNG"},
      {good.substr(0, good.size() - 30), "cut off"},
      {flipped, "checksum"},
      {plain, "no atlas description"},
      {described("format = 2"), "format 2"},
      {described("side = 4\nlength = 3"), "lacks 'sequences'"},
      {described("side = 0"), "side"},
      {described("side = 4\nlength = 4000\nsequences = 4000"), "more than 4096"},
      {described("side = 4\nlength = 3\nsequences = 3"),
       "12 x 8 pixels, but its description makes it 12 x 12"}};
  for (size_t i = 0; i < cases.size(); ++i) {
    studio.files.write(fmt::format("{}.png", i), cases[i].first);
    CHECK(studio.ask(fmt::format("/washi/atlas {}.png", i)) == Has{cases[i].second});
  }
  CHECK(studio.ask("/washi/atlas") == Has{"builtin:fibres"});
  CHECK(studio.frame("/washi/state/atlas_size") == Floats{16, 8});
}

}  // namespace weft::test
