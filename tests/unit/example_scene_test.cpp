#include <map>

#include "support/studio.h"

namespace weft::test {
namespace {

/// Long renders use this rate, which holds all that these tests measure at a fraction of the cost.
constexpr int kLowRate = 8000;

Scene at_low_rate(Scene scene) {
  scene.settings.rate = kLowRate;
  scene.settings.layout = "mono";
  return scene;
}

Scene example_scene(const std::string& name) {
  return load_scene(source_path("config/scenes/" + name + ".toml"));
}

/// Cuts a sound at `kLowRate` into pieces of `seconds`, and measures each.
template <typename Measure>
Floats measure_each(const Signal& sound, double seconds, Measure measure) {
  const auto frames = static_cast<size_t>(seconds * kLowRate);
  Floats results;
  for (size_t start = 0; start + frames <= sound.size(); start += frames)
    results.push_back(static_cast<float>(measure(Samples(sound).subspan(start, frames))));
  return results;
}

/// The highest correlation of the sound's envelope with itself, from 1 to 7 s later. A loop gives 1.
double repetition(const Signal& sound) {
  const Floats envelope = measure_each(sound, 0.01, rms);
  const Samples all = envelope;
  double most = 0;
  for (size_t lag = 100; lag < 700; ++lag)
    most = std::max(most, correlation(all.first(all.size() - lag), all.subspan(lag)));
  return most;
}

/// The share of the power that lies below 20 Hz.
double subsonic_share(const Take& take) {
  double subsonic = 0;
  double whole = 0;
  for (const Signal& channel : take) {
    const std::vector<double> power = power_spectrum(channel);
    for (size_t k = 0; k < power.size(); ++k) {
      if (k * kRate / 2 < 20 * power.size()) subsonic += power[k];
      whole += power[k];
    }
  }
  return subsonic / whole;
}

}  // namespace

TEST_CASE("example scenes: each sounds at once, with no limiting and no rumble") {
  for (const fs::path& file : files_in(source_path("config/scenes"))) {
    CAPTURE(file);
    Scene scene = load_scene(file);
    scene.settings.input = "a tone";
    Studio studio(scene);
    studio.input = sine(300, 1.36);
    const Take take = studio.render(1.36);
    CHECK(loudness_lufs(take) > -35);
    CHECK(loudness_lufs(take) < -14);
    CHECK(studio.status("limited") == 0);
    CHECK(subsonic_share(take) < 0.03);
  }
}

TEST_CASE("example scenes: none of those that play one event falls silent for good") {
  for (const char* name : {"swarm-tiles", "swarm-whole-image", "spray-wash", "spray-whip-crack",
                           "voter-consensus", "voter-damped", "fern-stretched-bell"}) {
    CAPTURE(std::string(name));
    Studio studio(at_low_rate(example_scene(name)));
    studio.render(30);
    CHECK(decibels(rms(studio.listen(6))) > -50);
  }
}

TEST_CASE("example scenes: fern-sample does not loop, and height picks the octave") {
  Studio studio(at_low_rate(example_scene("fern-sample")));
  studio.send("/fern/density 120");  // at which its 256 points come round every 2.13 s
  CHECK(repetition(studio.listen(20)) < 0.3);

  studio.send("/fern/density 0\n/fern/sample sine");
  for (const auto& [y, hz] : {std::pair(0.0, 220), {0.5, 440}, {1.0, 880}}) {
    studio.render(0.5);
    studio.send(fmt::format("/fern/grain 0.5 {}", y));
    CHECK(strongest_hz(studio.listen(0.07), kLowRate) == Near{static_cast<double>(hz), 3});
  }
}

TEST_CASE("example scenes: a note of voter-damped dies from the top and never swells") {
  Studio studio(at_low_rate(example_scene("voter-damped")));
  studio.send("/voter/note 147");
  const Signal note = studio.listen(12);
  const Floats levels = measure_each(note, 0.25, [](Samples part) { return decibels(rms(part)); });
  CHECK(std::ranges::max(levels) < levels[0] + 2);
  CHECK(levels.back() < levels[0] - 60);
  const Floats treble =
      measure_each(note, 1, [](Samples part) { return band_rms(part, 950, 4000, kLowRate) / rms(part); });
  CHECK(treble[4] < treble[0] / 3);
}

TEST_CASE("example scenes: the built-in one opens balanced at -20 LUFS") {
  Studio studio(builtin_scene());
  const Take take = studio.render(15);
  CHECK(loudness_lufs(take) == Near{-20, 1});
  CHECK(decibels(rms(between(take[0], 0, 0.5))) > -35);
  CHECK(decibels(rms(take[0]) / rms(take[1])) == Near{0, 1.5});
  CHECK(std::max(std::abs(mean(take[0])), std::abs(mean(take[1]))) < 1e-4);
  for (const char* name : {"swarm", "voter", "fern"}) {
    CAPTURE(std::string(name));
    Studio solo(builtin_scene());
    solo.send(fmt::format("/*/play 0\n/{}/play 1", name));
    CHECK(loudness_lufs(solo.render(6)) == Near{-26, 3});
  }
  studio.send("/{swarm,voter,fern}/play 0");
  studio.render(0.5);
  CHECK(loudness_lufs(studio.render(0.5)) > -50);  // the room rings on
}

TEST_CASE("example scenes: over five minutes the built-in one changes in level, register and texture") {
  Studio studio(at_low_rate(builtin_scene()));
  Signal out;
  Floats grains;
  for (int look = 0; look < 30; ++look) {
    std::ranges::copy(studio.listen(10), std::back_inserter(out));
    grains.push_back(static_cast<float>(column(studio.frame("/fern/state/grains"), 0, 5).size()));
  }
  CHECK(studio.status("limited") == 0);
  // As in EBU Tech 3342, the range runs from the 10th to the 95th percentile of 3 s levels.
  Floats levels = measure_each(out, 3, [](Samples part) { return decibels(rms(part)); });
  std::ranges::sort(levels);
  const Floats bass = measure_each(
      out, 10, [](Samples part) { return decibels(band_rms(part, 0, 250, kLowRate) / rms(part)); });
  CHECK(levels[95] - levels[10] == Near{8.5, 2.5});
  CHECK(std::ranges::max(bass) - std::ranges::min(bass) > 8);
  CHECK(std::ranges::min(grains) <= 3);
  CHECK(std::ranges::max(grains) >= 10);
}

TEST_CASE("example scenes: no example's own movement overwrites what a musician sets") {
  int moved = 0;
  for (const fs::path& file : files_in(source_path("config/scenes"))) {
    CAPTURE(file);
    const Scene scene = at_low_rate(load_scene(file));
    if (scene.later_lines.empty()) continue;
    Studio studio(scene);
    std::map<std::string, std::string> set;
    for (const Scene::Line& line : scene.later_lines) {
      if (line.message.address != "/mapping/add") continue;
      const auto& address = std::get<std::string>(line.message.arguments[2]);
      if (studio.offline.controller.tree().find(address, 0).value().entry->kind != Entry::Kind::kParameter)
        continue;
      studio.send(studio.ask(address));
      set[address] = studio.ask(address);
      ++moved;
    }
    if (!set.empty()) studio.render(3.1);
    for (const auto& [address, reply] : set) CHECK(studio.ask(address) == reply);
  }
  CHECK(moved > 15);
}

}  // namespace weft::test
