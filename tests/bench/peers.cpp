// Weft beside scsynth on the same work: whole-process CPU time, the median of five alternating runs.
#include <sys/resource.h>

#include <algorithm>

#include "base/random.h"
#include "bench/synthdef.h"
#include "dsp/mixing.h"
#include "protocol/framing.h"
#include "support/packets.h"
#include "support/process.h"

namespace weft::bench {
namespace {

using namespace weft::test;

constexpr int kRuns = 5;
constexpr int kSeconds = 10;

/// One program on one piece of work.
struct Contender {
  std::string name;
  Words command;
  std::string out;
  std::vector<double> cpu_seconds;

  void run_once() {
    const auto spent = [] {
      rusage usage{};
      getrusage(RUSAGE_CHILDREN, &usage);
      return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
             static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
    };
    const double before = spent();
    const Outcome outcome = run(command);
    if (outcome.status != 0) throw std::runtime_error(name + " failed: " + outcome.output);
    cpu_seconds.push_back(spent() - before);
    std::ranges::sort(cpu_seconds);
  }
  [[nodiscard]] double median() const { return cpu_seconds[cpu_seconds.size() / 2]; }
};

/// Noise that is dull enough to keep its power through any interpolation.
Signal dull_noise() {
  Random random(1);
  Signal noise(size_t{kSeconds} * kRate);
  float first = 0;
  float second = 0;
  for (float& sample : noise) {
    first += 0.2F * (0.02F * random.bipolar() - first);
    sample = second += 0.2F * (first - second);
  }
  return noise;
}

std::string scsynth_score(Folder& folder, const SynthDef& definition, const std::string& sample) {
  const osc::Bytes bytes = definition.bytes("work");
  const std::string file = folder.write("work.scsyndef", std::string(bytes.begin(), bytes.end()));
  osc::Bytes score;
  for (const osc::Bytes& event :
       {bundle({0}, {packet("/d_load", "s", {file}), packet("/b_allocRead", "is", {0.0, sample}),
                     packet("/s_new", "siii", {"work", 1000.0, 0.0, 0.0})}),
        bundle({uint64_t{kSeconds} << 32}, {packet("/c_set", "ii", {0.0, 0.0})})}) {
    append_framed(score, event, osc::Framing::kLengthPrefix);
  }
  return folder.write("work.osc", std::string(score.begin(), score.end()));
}

SynthDef grain_cloud() {
  SynthDef synth;
  const auto k = [&](float value) { return synth.constant(value); };
  const auto trigger = synth.add("Impulse", SynthDef::kAudio, {k(20000), k(0)});
  const auto drawn = [&](const char* kind, float low, float high) {
    return synth.add(kind, SynthDef::kAudio, {k(low), k(high), trigger});
  };
  const auto ratio = drawn("TExpRand", 0.5F, 2);
  const auto place = drawn("TRand", 0, 0.97F);
  const auto pan = drawn("TRand", -1, 1);
  const auto grains = synth.add("GrainBuf", SynthDef::kAudio,
                                {trigger, k(0.1F), k(0), ratio, place, k(4), pan, k(-1), k(4096)}, 8);
  std::vector<SynthDef::Input> bus = {k(0)};
  for (int channel = 0; channel < 8; ++channel) bus.push_back({grains.unit, channel});
  synth.add("Out", SynthDef::kAudio, bus, 0);
  return synth;
}

bool compare_grains() {
  Folder folder;
  const Signal noise = dull_noise();
  const std::string sample = folder.write_sound("sample.wav", noise);
  const std::string scene = folder.write(
      "grains.toml",
      "layout = 'ring8'\n[fern]\nsample = 'sample.wav'\ndensity = 20000\ngrain_length = [100, 100]\n"
      "pitch = [0.5, 2]\ngrain_gain = [1, 1]\ngain = 0\nnormalize = false\n");
  std::array<Contender, 2> pair = {
      Contender{"Weft fern",
                program("weftd", {"render", scene, "--seconds", std::to_string(kSeconds), "--out",
                                  folder / "weft.wav"}),
                folder / "weft.wav"},
      Contender{"scsynth GrainBuf",
                {"scsynth", "-N", scsynth_score(folder, grain_cloud(), sample), "_", folder / "peer.wav",
                 "48000", "WAV", "float", "-o", "8", "-i", "0", "-m", "65536", "-D", "0"},
                folder / "peer.wav"}};
  for (int turn = 0; turn < 2 * kRuns; ++turn) pair[turn % 2].run_once();

  fmt::print("2,000 overlapping grains, cubic, Hann, 8 channels, {} s at 48 kHz, {}\n", kSeconds,
             vector_instruction_set());
  bool full = true;
  for (const Contender& contender : pair) {
    // Unrelated grains add in power, and a Hann window passes 3/8 of it.
    const double voices = std::pow(total_rms(read_sound(contender.out)) / rms(noise), 2) * 8 / 3;
    fmt::print("  {:<18} {:6.3f} s of CPU; its output has the power of {:.0f} grains\n", contender.name,
               contender.median(), voices);
    full = full && voices == Near{2000, 200};
  }
  fmt::print("  Weft is {:.1f} times as fast\n", pair[1].median() / pair[0].median());
  return full;
}

}  // namespace
}  // namespace weft::bench

int main() {
  try {
    if (weft::bench::compare_grains()) return 0;
    std::fputs("An output does not hold the voices that were asked for.\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
  }
  return 1;
}
