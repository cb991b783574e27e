// What the instruments cost, through the engine as it really plays. An iteration is a second of sound.
#include <benchmark/benchmark.h>

#include "base/random.h"
#include "scene/offline_server.h"
#include "scenes.h"
#include "support/files.h"

namespace {

void play(benchmark::State& state, const std::string& scene) {
  weft::OfflineServer offline(scene.empty() ? weft::builtin_scene()
                                            : weft::parse_scene(scene, "benchmark", "."));
  const auto frames = static_cast<int>(offline.engine.sample_rate());
  std::vector<float> out(static_cast<size_t>(frames) * offline.layout->channels());
  for (int second = 0; second < 6; ++second)
    offline.engine.render(out.data(), frames);  // until every voice is in
  for ([[maybe_unused]] auto second : state) {
    offline.engine.render(out.data(), frames);
    benchmark::DoNotOptimize(out.data());
  }
  state.counters["x_real_time"] = {static_cast<double>(state.iterations()), benchmark::Counter::kIsRate};
}

/// From the start of a server to a photograph's being ready to play.
void load_sonagram(benchmark::State& state) {
  weft::test::Folder folder;
  weft::Random random(1);
  const std::string image = folder.write_png(
      "large.png", 2000, 1000, [&](int x, int) { return weft::test::grey(x % 100 + random.below(100)); });
  for ([[maybe_unused]] auto load : state) {
    const weft::OfflineServer offline(
        weft::parse_scene("[sonagram]\nimage = '" + image + "'", "benchmark", "."));
  }
}
BENCHMARK(load_sonagram)
    ->Name("loading a sonagram of 2000 x 1000")
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace

int main(int argc, char** argv) {
  using namespace weft::bench;
  const std::vector<std::pair<const char*, std::string>> scenes = {
      {"built-in scene", ""},
      {"swarm", "[swarm]"},
      {"voter", "[voter]"},
      {"fern", "[fern]"},
      {"scratcher", "[scratcher]"},
      {"scratcher on an image", "[scratcher]\nterrain = 'weave'"},
      {"string", "[string]"},
      {"string of 512", "[string]\nmasses = 512\nbreeze = 1"},
      {"sonagram", "[sonagram]"},
      {"sonagram of noise", "[sonagram]\nimage = 'noise'"},
      {"sonagram, iterative", "[sonagram]\nmode = 'iterative'"},
      {"washi", "[washi]"},
      {"washi of 64 x 64", "[washi]\ncells = [64, 64]"},
      {"500 bells",  // a group every 3 s, so that 500 are always sounding
       "layout = 'ring8'\n[spray]\nevents = 500\ninterval = {add = 0.006, mult = 0}\nloop = true\ngain = "
       "-30"},
      {"binaural, 10 grains", "layout = 'binaural'\n[fern]\nheight = 180"},
      {"binaural, 2000 grains", "layout = 'binaural'\n[fern]\nheight = 180\n" + grain_keys(2000)},
      {"2000 grains", "layout = 'ring8'\n[fern]\n" + grain_keys(2000)},
      {"2000 grains, sinc", "layout = 'ring8'\n[fern]\nquality = 'sinc'\n" + grain_keys(2000)},
      {"2000 grains, reversed", "layout = 'ring8'\n[fern]\nreverse = 1\n" + grain_keys(2000)},
      {"2000 grains, filtered", "layout = 'ring8'\n[fern]\nfilter = 'band'\n" + grain_keys(2000)},
      {"200 grains 3 octaves up", "[fern]\ndensity = 2000\ngrain_length = [100, 100]\npitch = [8, 8]"},
      {"200 grains 3 octaves up, sinc",
       "[fern]\nquality = 'sinc'\ndensity = 2000\ngrain_length = [100, 100]\npitch = [8, 8]"},
      {"4096 partials", "layout = 'mono'\n[voter]\n" + partial_keys(4096)},
      {"1024 noise bands", "layout = 'mono'\n[fern]\n" + band_keys(1024)}};
  for (const auto& [name, scene] : scenes)
    benchmark::RegisterBenchmark(name, play, scene)->Unit(benchmark::kMillisecond);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
