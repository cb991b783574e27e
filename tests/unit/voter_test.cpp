#include <rapidcheck.h>

#include "instruments/voter/model.h"
#include "support/studio.h"

namespace weft::test {
namespace {

voter::Model filled_voter(voter::Shape shape, uint64_t seed) {
  voter::Model model(shape.cells());
  model.seed(seed);
  model.fill(shape);
  return model;
}

void run_generations(voter::Model& model, const voter::Rules& rules, int count) {
  for (; count > 0; --count) model.step(rules);
}

/// A grid that never changes, so that each partial stands at its bin.
constexpr const char* kFrozenVoter = "layout = 'mono'\n[voter]\ngain = -6.0206\nupdate = 1\ncolours = 4\n";

}  // namespace

TEST_CASE("voter: bins count the grid and sum to 1 under every rule") {
  CHECK(rc::check([](uint16_t seed, bool regulate, bool mutate, bool neumann) {
    const voter::Shape shape{*rc::gen::inRange(1, 12), *rc::gen::inRange(1, 12), *rc::gen::inRange(1, 40)};
    const voter::Rules rules{
        static_cast<voter::Neighbourhood>(neumann), 0.5F, {}, regulate, *rc::gen::inRange(0, 6), mutate};
    voter::Model model = filled_voter(shape, seed);
    for (int generation = 0; generation < 30; ++generation) {
      model.prepare(rules, 0.5);
      model.paint_row({0.3F, 0.3F, 0.2F, generation}, generation % shape.height);
      model.step(rules);
      std::vector<int> counts(shape.colours);
      for (int i = 0; i < shape.cells(); ++i) ++counts.at(model.colour_at(i % shape.width, i / shape.width));
      double sum = 0;
      for (int colour = 0; colour < shape.colours; ++colour) {
        RC_ASSERT(model.cells_of(colour) == counts[colour]);
        sum += model.bin(colour);
      }
      RC_ASSERT(std::abs(sum - 1) < 1e-6);
    }
  }));
}

TEST_CASE("voter: 70 x 70 with 20 colours has about 5 left at generation 4000") {
  Floats left;
  for (int seed = 0; seed < 16; ++seed) {
    voter::Model model = filled_voter({70, 70, 20}, seed);
    run_generations(model, {}, 4000);
    left.push_back(static_cast<float>(model.living_colours()));
  }
  MESSAGE("mean ", mean(left), " of ", left);
  CHECK(mean(left) == Near{5.5, 0.8});
}

TEST_CASE("voter: 10 x 10 reaches consensus at a median of about 300") {
  std::vector<uint64_t> generations;
  for (int seed = 0; seed < 201; ++seed) {
    voter::Model model = filled_voter({10, 10, 20}, seed);
    while (model.living_colours() > 1) model.step({});
    generations.push_back(model.generation());
  }
  std::sort(generations.begin(), generations.end());
  MESSAGE("median ", generations[100]);
  CHECK(static_cast<double>(generations[100]) == Near{300, 70});
}

TEST_CASE("voter: with sustain 5 the same five colours stay") {
  for (int seed = 0; seed < 16; ++seed) {
    const voter::Rules rules{.sustain = 5, .mutate = seed % 2 == 0};
    voter::Model model = filled_voter({10, 10, 20}, seed);
    const auto living = [&] {
      std::vector<bool> alive(20);
      for (int colour = 0; colour < 20; ++colour) alive[colour] = model.cells_of(colour) > 0;
      return alive;
    };
    run_generations(model, rules, 500);
    const std::vector<bool> first = living();
    run_generations(model, rules, 3000);
    CHECK(model.living_colours() == 5);
    CHECK(living() == first);
  }
}

TEST_CASE("voter: a regulated 5 x 5 loses a colour unless it mutates") {
  int losses = 0;
  Floats bins;
  for (int seed = 0; seed < 40; ++seed) {
    voter::Model plain = filled_voter({5, 5, 4}, seed);
    run_generations(plain, {.regulate = true}, 2000);
    losses += static_cast<int>(plain.living_colours() < 4);
    voter::Model mutating = filled_voter({5, 5, 4}, seed);
    for (int generation = 0; generation < 2000; ++generation) {
      mutating.step({.regulate = true, .mutate = true});
      for (int colour = 0; colour < 4; ++colour) bins.push_back(mutating.bin(colour));
    }
  }
  MESSAGE(losses, " of 40 lose one; deviation ", deviation(bins));
  CHECK(losses >= 36);
  CHECK(*std::min_element(bins.begin(), bins.end()) > 0);
  for (size_t colour = 0; colour < 4; ++colour) {
    CHECK(mean(column(bins, colour, 4)) == Near{0.25, 0.01});
    CHECK(deviation(column(bins, colour, 4)) == Near{0.09, 0.01});
  }
}

TEST_CASE("voter: the colour that keeps its cells most wins") {
  const Floats updates = {0.3F, 0.9F, 0.3F};
  voter::Model model = filled_voter({20, 20, 3}, 1);
  run_generations(model, {.updates = updates}, 200);
  CHECK(model.bin(1) == 1);
}

TEST_CASE("voter: only a Moore cell copies across a corner") {
  const auto crosses_corners = [](voter::Neighbourhood neighbourhood) {
    voter::Model model = filled_voter({8, 8, 2}, 1);
    for (int y = 0; y < 8; ++y) {
      for (int x = 0; x < 8; ++x)
        model.paint_row({static_cast<float>(x) / 8, static_cast<float>(y) / 8, 0, (x + y) % 2}, y);
    }
    model.step({neighbourhood, 0});
    int unchanged = 0;
    for (int i = 0; i < 64; ++i)
      unchanged += static_cast<int>(model.colour_at(i % 8, i / 8) == (i % 8 + i / 8) % 2);
    return unchanged;
  };
  CHECK(crosses_corners(voter::Neighbourhood::kNeumann) == 0);
  CHECK(crosses_corners(voter::Neighbourhood::kMoore) == Near{32, 12});
}

TEST_CASE("voter: bin k times its weight is the amplitude of partial k in each tuning") {
  const std::vector<std::pair<std::string, std::array<double, 4>>> tunings = {
      {"fundamental = 200", {200, 400, 600, 800}},
      {"fundamental = 100\nstretch = 2", {100, 400, 900, 1600}},
      {"tuning = 'beats'\nfundamental = 300\ndetune = 50", {300, 350, 400, 450}},
      {"tuning = 'list'\nfrequencies = [900, 123, 5000, 700]", {900, 123, 5000, 700}},
      {"tuning = 'scale'\nfundamental = 200\nscale = 'builtin:fifths'", {200, 300, 400, 600}}};
  for (const auto& [keys, hz] : tunings) {
    Studio studio(kFrozenVoter + keys + "\nweights = [1, 0.5]");
    const Floats bins = studio.frame("/voter/state/histogram");
    studio.render(0.05);
    const Signal out = studio.listen(0.25);
    for (size_t k = 0; k < 4; ++k)
      CHECK(amplitude_at(out, hz[k]) == Near{bins[k] * (k == 1 ? 0.25 : 0.5), 1e-4});
  }
}

TEST_CASE("voter: note sets the pitch and level and release ends it") {
  Studio studio("layout = 'mono'\n[voter]\ngain = -6.0206\ncolours = 1");
  studio.send("/voter/note 330 0.5");
  const Signal out = studio.listen(0.3);
  CHECK(strongest_hz(out) == Near{330, 0.05});
  CHECK(peak(out) == Near{0.25, 1e-3});
  CHECK(studio.ask("/voter/fundamental") == "/voter/fundamental 330");
  studio.send("/voter/release");
  CHECK(ending(studio.listen(0.5)) / 48.0 == Near{200, 4});
  studio.send("/voter/strike");
  CHECK(peak(studio.listen(0.1)) == Near{0.5, 1e-3});
}

TEST_CASE("voter: paint draws a disc that wraps and a large grid is streamed thinned") {
  Studio studio("[voter]\nsize = [256, 100]\nupdate = 1\ncolours = 3");
  studio.render(0.05);
  studio.send("/voter/paint 0.5 0.5 1 0\n/voter/paint 0 0.5 0.1 2");
  studio.render(0.05);
  CHECK(studio.frame("/voter/state/grid_size") == Floats{128, 100});
  const Floats grid = studio.frame("/voter/state/grid");
  REQUIRE(grid.size() == 12800);
  CHECK(Floats{grid[6400], grid[6464], grid[6527]} == Floats{2, 0, 2});
  CHECK(studio.frame("/voter/state/histogram")[2] == Near{kPi * 25.6 * 25.6 / 25600, 0.002});
}

TEST_CASE("voter: it steps at its rate until the work budget slows it and says so") {
  Studio studio("[voter]\nrate = 250");
  const auto generations_in = [&](double seconds) {
    studio.send("/voter/reset");
    studio.render(seconds);
    studio.post(message("/voter/state/grid_size"));
    studio.render(0.002);
    return std::get<double>(studio.caller->take().at(0).arguments[0]);
  };
  CHECK(generations_in(1) == Near{250, 1});
  CHECK(studio.ask("/voter/size 1000 1000") ==
        Has{"/notice /voter (cells + colours) x rate is past the work budget"});
  CHECK(generations_in(0.2) == Near{10, 1});
}

}  // namespace weft::test
