// How the cost grows with the load and falls with threads, and what the worst block takes.

#include <malloc.h>

#include <numeric>

#include "instruments/swarm/table.h"
#include "instruments/swarm/texture_map.h"
#include "scenes.h"
#include "support/checks.h"
#include "support/process.h"
#include "support/studio.h"

namespace weft::bench {
namespace {

using namespace weft::test;

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

/// The CPU time of each block of 64 frames, once every voice is in.
std::vector<double> block_times(OfflineServer& offline, int seconds) {
  Signal out(static_cast<size_t>(kQuantumFrames) * offline.layout->channels());
  std::vector<double> times;
  for (int block = -750; block < 750 * seconds; ++block) {
    const double before = thread_seconds();
    offline.engine.render(out.data(), kQuantumFrames);
    if (block >= 0) times.push_back(thread_seconds() - before);
  }
  return times;
}

double load_of(const std::vector<double>& times) {
  return std::accumulate(times.begin(), times.end(), 0.0) * 750 / static_cast<double>(times.size());
}

/// As a percentage of the deadline.
double quantile(std::vector<double> times, double share) {
  std::ranges::sort(times);
  return 75000 * times[static_cast<size_t>(share * static_cast<double>(times.size() - 1))];
}

std::string ferns(int count, const std::string& keys) {
  std::string scene;
  for (int i = 0; i < count; ++i) scene += fmt::format("[cloud{}]\ntype = 'fern'\ngain = -30\n{}", i, keys);
  return scene;
}

}  // namespace

TEST_CASE("two threads") {
  const std::string partials = "[voter]\ngain = -20\n" + partial_keys(4096);
  struct Load {
    const char* name;
    std::string scene;
    bool heavy;
  };
  for (const Load& load :
       {Load{"8,000 grains in one fern", "layout = 'ring8'\n" + ferns(1, grain_keys(8000)), true},
        {"16,384 noise bands in one fern", "layout = 'mono'\n" + ferns(1, band_keys(16384)), true},
        {"4 x 2,000 grains, 4,096 partials, 1,024 bands",
         "layout = 'ring8'\n" + ferns(4, grain_keys(2000)) + partials + "[fern]\ngain = -20\n" +
             band_keys(1024),
         true},
        {"2,000 grains", "layout = 'ring8'\n" + ferns(1, grain_keys(2000)), false},
        {"4,096 partials", "layout = 'mono'\n" + partials, false}}) {
    Folder folder;
    std::array<std::vector<double>, 2> seconds;
    for (int turn = 0; turn < 10; ++turn) {
      const std::string threads = std::to_string(1 + turn % 2);
      fs::remove(folder / (threads + ".wav"));
      const double start = Now::read().seconds;
      REQUIRE(run(program("weftd", {"render", folder.write("scene.toml", load.scene), "--seconds", "20",
                                    "--threads", threads, "--out", folder / (threads + ".wav")}))
                  .status == 0);
      seconds[turn % 2].push_back(Now::read().seconds - start);
    }
    for (std::vector<double>& runs : seconds) std::ranges::sort(runs);
    fmt::print("{:<48} 20 s in {:.2f} s, and {:.2f} s on two threads: {:.2f} times\n", load.name,
               seconds[0][2], seconds[1][2], seconds[0][2] / seconds[1][2]);
    CHECK((contents(folder / "1.wav") == contents(folder / "2.wav")));
    if (load.heavy) CHECK(seconds[0][2] / seconds[1][2] >= 1.7);
  }
}

TEST_CASE("the worst block at half load") {
  for (const auto& [name, models] :
       {std::pair{"Grains alone", ""},
        {"With the large models",
         "[voter]\nsize = [512, 512]\n[swarm]\nparticles = 2000\n[fern]\npoints = 20000\n"}}) {
    const auto times_with = [base = std::string("layout = 'ring8'\n") + models](int grains, int seconds) {
      const int clouds = grains / 8000 + 1;
      OfflineServer offline(parse_scene(base + ferns(clouds, grain_keys(grains / clouds)), "benchmark", "."));
      return block_times(offline, seconds);
    };
    int grains = 4000;
    for (int turn = 0; turn < 5; ++turn)
      grains = std::max(100, static_cast<int>(grains * 0.5 / load_of(times_with(grains, 2))));
    const std::vector<double> times = times_with(grains, 30);
    // The work is the same each time, so the lesser of two takes leaves out most of the machine's own pauses.
    std::vector<double> lesser = times_with(grains, 30);
    std::ranges::transform(times, lesser, lesser.begin(), [](double a, double b) { return std::min(a, b); });
    fmt::print(
        "{}, {} grains: mean {:.0f}% of the deadline, 99.9th percentile {:.0f}%, worst {:.0f}%; "
        "in the lesser of two takes, {:.0f}% and {:.0f}%\n",
        name, grains, 100 * load_of(times), quantile(times, 0.999), quantile(times, 1),
        quantile(lesser, 0.999), quantile(lesser, 1));
    CHECK(quantile(times, 0.999) < 100);
  }
}

TEST_CASE("ten times the load") {
  const std::vector<std::pair<const char*, std::function<std::string(int)>>> loads = {
      {"800 grains", [](int times) { return "[fern]\n" + grain_keys(800 * times); }},
      {"409 partials", [](int times) { return "[voter]\n" + partial_keys(409 * times); }},
      {"1,600 bands", [](int times) { return "[fern]\n" + band_keys(1600 * times); }},
      {"6,000 points", [](int times) { return fmt::format("[fern]\nrate = 20\npoints = {}", 6000 * times); }},
      {"100,000 cells",
       [](int times) { return fmt::format("[voter]\nrate = 20\nsize = [1000, {}]", 100 * times); }}};
  for (const auto& [name, scene] : loads) {
    std::array<double, 2> load{};
    std::array<double, 2> megabytes{};
    for (const int i : {0, 1}) {
      const auto heap = [] { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd) / 1e6; };
      const double before = heap();
      OfflineServer offline(parse_scene(scene(i == 0 ? 1 : 10), "benchmark", "."));
      load[i] = load_of(block_times(offline, 10));
      megabytes[i] = heap() - before;
    }
    fmt::print("Ten times {:<14} {:4.1f} times the time, {:.1f} times the memory ({:.1f} MB)\n", name,
               load[1] / load[0], megabytes[1] / megabytes[0], megabytes[1]);
    CHECK(load[1] / load[0] <= 12);
    CHECK(megabytes[1] / megabytes[0] <= 12);
  }
}

TEST_CASE("effects") {
  struct Load {
    const char* layout;
    const char* keys;
    double target_percent;  ///< 0 for none
  };
  const char* reverb = "type = 'reverb'";
  const char* circling = "type = 'delay'\ntime = 100\nfeedback = 0.95\nrotate = 25";
  for (const Load& load : {Load{"stereo", reverb, 1},
                           {"ring8", reverb, 1},
                           {"ring64", reverb, 2},
                           {"ambi3", reverb, 2},
                           {"ambi7", reverb, 2},
                           {"ring8", circling, 0},
                           {"ambi7", circling, 0}}) {
    const auto percent = [&](const std::string& instruments) {
      OfflineServer offline(
          parse_scene(fmt::format("layout = '{}'\n{}", load.layout, instruments), "benchmark", "."));
      return 100 * load_of(block_times(offline, 20));
    };
    const double empty = percent("");
    const double whole = percent(fmt::format("[it]\nsource = 'bells'\ngain = -20\n{}", load.keys));
    fmt::print("{:<6} on {:<8} {:.2f}% of a core, beside {:.2f}% for the empty engine\n",
               load.keys == reverb ? "reverb" : "delay", load.layout, whole - empty, empty);
    if (load.target_percent > 0) CHECK(whole - empty < load.target_percent);
  }
}

TEST_CASE("the entropy map of a photograph") {
  Random random(1);
  std::vector<Rgb> pixels(size_t{2646} * 1760);
  for (Rgb& pixel : pixels)
    std::ranges::generate(pixel, [&] { return static_cast<uint8_t>(random.below(256)); });
  const Image image(2646, 1760, std::move(pixels));
  const auto usual = static_cast<int>(swarm::table()[swarm::table().tile_size.index].defaults[0]);
  for (const int side : {usual, 1000}) {
    Job job;
    const double before = thread_seconds();
    const swarm::TextureMap map(image, side, side, swarm::Measure::kEntropy, job);
    const double seconds = thread_seconds() - before;
    fmt::print("The entropy map of 2646 x 1760 pixels of colour noise, in tiles of {}: {:.2f} s\n", side,
               seconds);
    CHECK(map.at(0.5F, 0.5F) > 5);
    CHECK(seconds < 1);
  }
}

}  // namespace weft::bench
