// Weft beside scsynth and Csound on the same work: whole-process CPU time, the median of five alternating
// runs.

#include <sys/resource.h>

#include "base/random.h"
#include "base/units.h"
#include "dsp/mixing.h"
#include "protocol/framing.h"
#include "scenes.h"
#include "support/checks.h"
#include "support/packets.h"
#include "support/process.h"
#include "synthdef.h"

namespace weft::bench {
namespace {

using namespace weft::test;

constexpr int kRuns = 5;
constexpr int kSeconds = 10;

/// One program on one piece of work.
struct Contender {
  std::string name;
  Words command;
  /// How many voices its output holds.
  std::function<double(const Take&)> count_voices;
  std::vector<double> cpu_seconds;
  double voices = 0;

  void run_once(const std::string& out) {
    const auto spent = [] {
      rusage usage{};
      getrusage(RUSAGE_CHILDREN, &usage);
      return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
             static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
    };
    fs::remove(out);
    const double before = spent();
    const Outcome outcome = run(command);
    cpu_seconds.push_back(spent() - before);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.output);
    std::ranges::sort(cpu_seconds);
    if (voices == 0) voices = count_voices(read_sound(out));
  }
  [[nodiscard]] double median() const { return cpu_seconds[cpu_seconds.size() / 2]; }
};

class Race {
 public:
  using Counter = std::function<double(const Take&)>;

  /// With the widest vectors that there are, and with AVX2.
  void add_weft(const std::string& scene, const Counter& counter) {
    Words command = program("weftd", {"render", folder.write("scene.toml", scene), "--seconds",
                                      std::to_string(kSeconds), "--out", out_});
    contenders_.push_back({"Weft, " + vector_instruction_set(), command, counter});
    command.insert(command.end(), {"--vectors", "avx2"});
    if (vector_instruction_set() == "avx512") contenders_.push_back({"Weft, avx2", command, counter});
    wefts_ = contenders_.size();
  }

  /// Each of the `definitions` plays once, after the `preparations`.
  void add_scsynth(const std::string& name, const std::vector<SynthDef>& definitions,
                   std::vector<osc::Bytes> preparations, int channels, const Counter& counter) {
    osc::Bytes score;
    for (size_t i = 0; i < definitions.size(); ++i) {
      const std::string synth = fmt::format("work{}", i);
      const osc::Bytes bytes = definitions[i].bytes(synth);
      preparations.push_back(packet(
          "/d_load", "s", {folder.write(synth + ".scsyndef", std::string(bytes.begin(), bytes.end()))}));
      preparations.push_back(packet("/s_new", "siii", {synth, -1.0, 0.0, 0.0}));
      append_framed(score, bundle({0}, std::exchange(preparations, {})), osc::Framing::kLengthPrefix);
    }
    append_framed(score, bundle({uint64_t{kSeconds} << 32}, {packet("/c_set", "ii", {0.0, 0.0})}),
                  osc::Framing::kLengthPrefix);
    contenders_.push_back(
        {"scsynth " + name,
         {"scsynth", "-N", folder.write("work.osc", std::string(score.begin(), score.end())), "_", out_,
          "48000", "WAV", "float", "-o", std::to_string(channels), "-i", "0", "-m", "65536", "-D", "0"},
         counter});
  }

  void add_csound(const std::string& name, const std::string& orchestra, const Counter& counter) {
    const std::string score = folder.write("work.sco", fmt::format("i 1 0 {}\n", kSeconds));
    contenders_.push_back(
        {"Csound " + name,
         {"csound", "-d", "-m0", "-W", "-f", "-o", out_, folder.write("work.orc", orchestra), score},
         counter});
  }

  /// `target` is against the first peer.
  void run_and_report(const std::string& work, double voices, double target) {
    for (int turn = 0; turn < kRuns; ++turn) {
      for (Contender& contender : contenders_) contender.run_once(out_);
    }
    fmt::print("{}, {} s at 48 kHz\n", work, kSeconds);
    for (size_t i = 0; i < contenders_.size(); ++i) {
      const Contender& contender = contenders_[i];
      fmt::print("  {:<18} {:6.3f} s of CPU, {:4.0f} voices found", contender.name, contender.median(),
                 contender.voices);
      for (size_t peer = wefts_; peer < contenders_.size() && i < wefts_; ++peer)
        fmt::print("; {:.1f} times {}", contenders_[peer].median() / contender.median(),
                   contenders_[peer].name);
      fmt::print("\n");
      CHECK(contender.voices == Near{voices, 0.1 * voices});
      if (i < wefts_)
        CHECK(contenders_[wefts_].median() / contender.median() >=
              (contender.name == "Weft, AVX-512" ? target : 4));
    }
  }

  Folder folder;

 private:
  std::string out_ = folder / "out.wav";
  std::vector<Contender> contenders_;
  size_t wefts_ = 0;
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

/// `voice(synth, k)` for each k, in synths of 64 voices, each under a level that moves from 0.5 to 1 of
/// `level`.
std::vector<SynthDef> bank_of(int count, float level,
                              const std::function<SynthDef::Input(SynthDef&, int)>& voice) {
  std::vector<SynthDef> synths(count / 64);
  for (int k = 0; k < count;) {
    SynthDef& synth = synths[k / 64];
    SynthDef::Input sum = synth.constant(0);
    for (const int end = k + 64; k < end; ++k) {
      const auto noise = synth.add("LFNoise1", SynthDef::kControl, {synth.constant(20)});
      const auto moving = synth.add("MulAdd", SynthDef::kControl,
                                    {noise, synth.constant(0.25F * level), synth.constant(0.75F * level)});
      sum = synth.add("MulAdd", SynthDef::kAudio, {voice(synth, k), moving, sum});
    }
    synth.add("Out", SynthDef::kAudio, {synth.constant(0), sum}, 0);
  }
  return synths;
}

/// Those of the 4,096 that stand well above the spectrum half-way to their neighbours.
double count_partials(const Take& take) {
  const std::vector<double> power = power_spectrum(take[0]);
  const auto around = [&](double hz) {
    const auto bin = power.begin() + std::lround(hz / (kRate / 2.0) * static_cast<double>(power.size()));
    return *std::max_element(bin - 2, bin + 3);
  };
  int found = 0;
  for (int k = 0; k < 4096; ++k)
    found += static_cast<int>(around(50 + 4.7 * k) > 10 * around(52.35 + 4.7 * k));
  return found;
}

}  // namespace

TEST_CASE("grains") {
  Race race;
  const Signal noise = dull_noise();
  const std::string sample = race.folder.write_sound("sample.wav", noise);
  // Unrelated grains add in power, and a Hann window passes 3/8 of it.
  const auto counter = [&](const Take& take) { return std::pow(total_rms(take) / rms(noise), 2) * 8 / 3; };
  race.add_weft(
      "layout = 'ring8'\n[fern]\nsample = 'sample.wav'\ngrain_gain = [1, 1]\ngain = 0\nnormalize = false\n" +
          grain_keys(2000),
      counter);
  race.add_scsynth("GrainBuf", {grain_cloud()}, {packet("/b_allocRead", "is", {0.0, sample})}, 8, counter);
  race.run_and_report("2,000 overlapping grains, cubic, Hann, 8 channels", 2000, 8);
}

TEST_CASE("partials") {
  Race race;
  race.add_weft("layout = 'mono'\n[voter]\n" + partial_keys(4096), count_partials);
  // New levels come 20 times a second from a table of random ones, and adsynt2 moves to them.
  race.add_csound("adsynt2", R"(
sr = 48000
ksmps = 64
nchnls = 1
0dbfs = 1
gisine ftgen 1, 0, 16384, 10, 1
gihz ftgen 2, 0, 4096, -7, 50, 4096, 50 + 4.7 * 4096
gilevels ftgen 3, 0, 4096, -2, 0
gistore ftgen 4, 0, 8192, 21, 1
instr 1
  kfrom randomh 0, 4095, 20
  if metro(20) == 1 then
    vcopy gilevels, gistore, 4096, 0, int(kfrom)
  endif
  out adsynt2(1 / 4096, 1, gisine, gihz, gilevels, 4096, 2)
endin
)",
                  count_partials);
  race.add_scsynth("SinOsc",
                   bank_of(4096, 1.0F / 4096,
                           [](SynthDef& synth, int k) {
                             return synth.add(
                                 "SinOsc", SynthDef::kAudio,
                                 {synth.constant(50 + 4.7F * static_cast<float>(k)), synth.constant(0)});
                           }),
                   {}, 1, count_partials);
  race.run_and_report("4,096 moving partials, mono", 4096, 8);
}

// Unrelated bands add in power, and that of one is known.
TEST_CASE("noise bands") {
  constexpr double kMeanSquareLevel = 0.75 * 0.75 + 0.25 * 0.25 * 2 / 9;
  constexpr float kWidthHz = 50;
  Race race;
  const std::string scene = "layout = 'mono'\n[fern]\n" + band_keys(1024);
  // The fern gives each band the level at which all that were asked for would have an RMS of 0.25, times 0.5
  // to 1 by its speed; so a missing band shows as missing power once the wind is stilled.
  const Outcome still = run(program(
      "weftd", {"render", race.folder.write("still.toml", scene + "sway = 0\nshuffle = 0\ngain = 0\n"),
                "--seconds", "10", "--out", race.folder / "still.wav"}));
  REQUIRE_MESSAGE(still.status == 0, still.output);
  const double bands = 1024 * std::pow(rms(read_sound(race.folder / "still.wav")[0]) / (0.5 * 0.25), 2);
  race.add_weft(scene + "gain = 0\n", [&](const Take& take) {
    return rms(take[0]) == Near{0.1875, 0.0635} ? bands : -1;
  });
  race.add_scsynth("BPF",
                   bank_of(1024, 0.1F,
                           [](SynthDef& synth, int k) {
                             const float hz = 200 + 6 * static_cast<float>(k);
                             return synth.add("BPF", SynthDef::kAudio,
                                              {synth.add("WhiteNoise", SynthDef::kAudio, {}),
                                               synth.constant(hz), synth.constant(kWidthHz / hz)});
                           }),
                   {}, 1, [](const Take& take) {
                     return std::pow(rms(take[0]), 2) /
                            (0.01 * kMeanSquareLevel / 3 * kPi * kWidthHz / kRate);
                   });
  race.run_and_report("1,024 moving noise bands, mono", 1024, 10);
}

}  // namespace weft::bench
