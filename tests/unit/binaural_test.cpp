#include <complex>

#include "base/random.h"
#include "dsp/convolver.h"
#include "dsp/fft.h"
#include "space/binaural.h"
#include "space/hrtf.h"
#include "support/gains.h"
#include "support/studio.h"
#include "support/targets.h"

namespace weft::test {
namespace {

constexpr double kThirdOctave = 1.259921;

const Hrtf& kemar() {
  static const Hrtf hrtf = read_sofa(default_sofa_file());
  return hrtf;
}

const Layout& kemar_layout() {
  static const std::unique_ptr<Layout> layout = make_layout("binaural");
  return *layout;
}

/// Plays impulses through a layout's panning and its decoder.
class ImpulseProbe {
 public:
  ImpulseProbe(const Layout& layout, int rate)
      : layout_(layout),
        decoder_(layout.make_decoder(rate)),
        quanta_(rate / 50 / kQuantumFrames + 1),
        buses_(layout.buses()) {}

  /// The first 20 ms at each ear. All the sets here have died away by then.
  EarResponses from(Direction direction) {
    EarResponses ears;
    Bus out(2);
    const Taps taps = layout_.pan(direction);
    for (int quantum = 0; quantum < quanta_; ++quantum) {
      taps.for_each([&](int bus, float gain) { buses_[bus][0] = quantum == 0 ? gain : 0; });
      decoder_->decode(buses_, out);
      for (size_t ear = 0; ear < 2; ++ear)
        ears[ear].insert(ears[ear].end(), out[ear].data(), out[ear].data() + kQuantumFrames);
    }
    return ears;
  }

 private:
  const Layout& layout_;
  std::unique_ptr<Decoder> decoder_;
  int quanta_;
  Bus buses_;
};

std::complex<double> response_at(const Signal& response, double hz, double rate) {
  const std::complex<double> turn = std::polar(1.0, -2 * kPi * hz / rate);
  std::complex<double> sum;
  for (size_t i = response.size(); i-- > 0;) sum = sum * turn + double{response[i]};
  return sum;
}

/// The mean power gain in each third octave from 250 Hz to 12.7 kHz.
std::vector<double> third_octaves(Signal response, double rate) {
  constexpr int kSize = 4096;
  static RealFft fft(kSize);
  std::vector<Complex> bins(kSize / 2 + 1);
  response.resize(kSize);
  fft.forward(response, bins);
  std::vector<double> powers;
  for (int band = 0; band < 18; ++band) {
    const auto bin_at = [&](double edge) {
      return std::lround(250 * std::pow(kThirdOctave, band + edge) * kSize / rate);
    };
    double sum = 0;
    for (auto k = bin_at(-0.5); k < bin_at(0.5); ++k) sum += power_of_bin(bins[k]);
    powers.push_back(sum / static_cast<double>(bin_at(0.5) - bin_at(-0.5)));
  }
  return powers;
}

/// How many ms the right ear is behind the left, from 300 to 1,500 Hz, where the ears compare phase.
double interaural_ms(const EarResponses& ears, double rate) {
  std::array<double, 201> correlations{};  // from -1 to 1 ms
  for (int hz = 300; hz <= 1500; hz += 100) {
    const double phase = std::arg(response_at(ears[0], hz, rate) / response_at(ears[1], hz, rate));
    for (int i = 0; i <= 200; ++i) correlations[i] += std::cos(phase - 2 * kPi * hz * (i - 100) * 1e-5);
  }
  return static_cast<double>(std::ranges::max_element(correlations) - correlations.begin() - 100) / 100;
}

void keep_largest(double& worst, double error) {
  worst = std::isnan(error) ? HUGE_VAL : std::max(worst, std::abs(error));
}

/// The largest error in dB, over the directions of `hrtf`, both ears and the third octaves. The measurements
/// are first divided by their mean power in each band.
double worst_band_error_db(const Hrtf& hrtf, const Layout& layout, int rate) {
  std::vector<std::vector<double>> measured;
  std::vector<double> mean_power(18);
  for (const EarResponses& ears : hrtf.responses) {
    for (const Signal& ear : ears) {
      measured.push_back(third_octaves(ear, hrtf.sample_rate));
      for (size_t band = 0; band < mean_power.size(); ++band)
        mean_power[band] += measured.back()[band] / static_cast<double>(hrtf.responses.size());
    }
  }
  ImpulseProbe probe(layout, rate);
  double worst = 0;
  auto wanted = measured.begin();
  for (const Vector& direction : hrtf.directions) {
    for (const Signal& ear : probe.from(direction.direction())) {
      const std::vector<double> played = third_octaves(ear, rate);
      for (size_t band = 0; band < played.size(); ++band)
        keep_largest(worst, decibels(played[band] * mean_power[band] / (*wanted)[band]) / 2);
      ++wanted;
    }
  }
  return worst;
}

/// Calls `visit` with the responses to `count` directions, on a spiral from straight down to straight up.
template <typename Visit>
void for_directions_all_round(const Layout& layout, int rate, int count, Visit visit) {
  ImpulseProbe probe(layout, rate);
  for (int i = 0; i < count; ++i)
    visit(probe.from(
        {137.5F * static_cast<float>(i), 180 * static_cast<float>(i) / static_cast<float>(count - 1) - 90}));
}

/// Checks that from 30 to 200 Hz each ear is near its level from the middle of `stereo`, and that at each of
/// those frequencies the two ears' power changes by less than 1 dB all round.
void check_bass(const Layout& layout, int rate, int directions) {
  constexpr std::array kHz = {30, 55, 110, 200};
  double worst = 0;
  std::array<std::vector<double>, kHz.size()> levels;
  for_directions_all_round(layout, rate, directions, [&](const EarResponses& ears) {
    for (size_t i = 0; i < kHz.size(); ++i) {
      const double left = std::abs(response_at(ears[0], kHz[i], rate));
      const double right = std::abs(response_at(ears[1], kHz[i], rate));
      for (const double gain : {left, right}) keep_largest(worst, decibels(gain * std::sqrt(2)));
      levels[i].push_back(decibels(std::hypot(left, right)));
    }
  });
  CHECK(worst < 1);
  for (const std::vector<double>& all_round : levels)
    CHECK(std::ranges::max(all_round) - std::ranges::min(all_round) < 1);
}

}  // namespace

TEST_CASE("binaural: the convolver matches direct convolution") {
  for_each_instruction_set([] {
    constexpr size_t kInputs = 19;  // more than one batch
    constexpr int kTaps = 150;
    constexpr int kQuanta = 7;
    Random random(1);
    std::vector<EarResponses> responses(kInputs, {Signal(kTaps), Signal(kTaps)});
    for (EarResponses& ears : responses) {
      for (Signal& ear : ears) std::ranges::generate(ear, [&] { return random.bipolar(); });
    }
    StereoConvolver convolver(responses);
    std::vector expected(2, std::vector<double>(kQuanta * kQuantumFrames + kTaps));
    double worst = 0;
    for (int quantum = 0; quantum < kQuanta; ++quantum) {
      const int start = quantum * kQuantumFrames;
      Bus in(kInputs);
      for (size_t input = quantum; input < kInputs; input += 1 + quantum) {
        for (int i = 0; i < kQuantumFrames; ++i) {
          in[input][i] = random.bipolar();
          for (int k = 0; k < 2 * kTaps; ++k)
            expected[k % 2][start + i + k / 2] += double{in[input][i]} * responses[input][k % 2][k / 2];
        }
      }
      Bus out(2);
      convolver.process(in, out);
      for (int k = 0; k < 2 * kQuantumFrames; ++k)
        keep_largest(worst, out[k % 2][k / 2] - expected[k % 2][start + k / 2]);
    }
    CHECK(worst < 1e-4);  // of a signal near 10
  });
}

TEST_CASE("binaural: a 55 Hz tone is as loud as in stereo") {
  const auto level_on = [](const std::string& layout) {
    Studio studio(fmt::format(
        "layout = '{}'\n[voter]\ncolours = 1\ngain = -12\nazimuth = 8\nfundamental = 55", layout));
    studio.render(0.1);
    return decibels(total_rms(studio.render(0.2)));
  };
  CHECK(level_on("binaural") == Near{level_on("stereo"), 0.5});
}

TEST_CASE("binaural: the bass is even all round, at every rate") {
  for (const int rate : {8000, 22050, 44100, 48000, 96000, 192000}) {
    CAPTURE(rate);
    check_bass(kemar_layout(), rate, rate == kRate ? 500 : 60);
  }
}

TEST_CASE("binaural: third octaves are within 4 dB of every measured response") {
  REQUIRE(kemar().directions.size() == 710);
  CHECK(worst_band_error_db(kemar(), kemar_layout(), kRate) < 4);
}

TEST_CASE("binaural: interaural delays are those measured") {
  ImpulseProbe probe(kemar_layout(), kRate);
  double worst = 0;
  for (size_t i = 0; i < kemar().directions.size(); i += 3) {
    keep_largest(worst, interaural_ms(probe.from(kemar().directions[i].direction()), kRate) -
                            interaural_ms(kemar().responses[i], kemar().sample_rate));
  }
  CHECK(worst < 0.075);
}

TEST_CASE(
    "binaural: at 90 degrees the near ear is 14 dB louder and 0.7 ms earlier, and the front is central") {
  for_each_instruction_set([] {
    for (const int rate : {44100, 48000, 96000}) {
      CAPTURE(rate);
      ImpulseProbe probe(kemar_layout(), rate);
      for (const float side : {1, 0, -1}) {
        const EarResponses ears = probe.from({90 * side, 0});
        CHECK(decibels(rms(ears[0]) / rms(ears[1])) == Near{14 * side, 1});
        CHECK(interaural_ms(ears, rate) == Near{0.7 * side, 0.05});
        CHECK(onset(ears[0], peak(ears[0]) / 2) < 0.0015 * rate);
      }
    }
  });
}

TEST_CASE("binaural: sparse, flat and one-sided sets play from every direction without holes") {
  const std::vector<std::pair<std::string, bool (*)(size_t, const Vector&)>> subsets = {
      {"the horizon", [](size_t, const Vector& direction) { return std::abs(direction.z) < 0.01; }},
      {"14 directions", [](size_t index, const Vector&) { return index % 53 == 0; }},
      {"the front",
       [](size_t index, const Vector& direction) { return index % 3 == 0 && direction.x > 0.3; }},
      {"one direction", [](size_t, const Vector& direction) { return direction.x > 0.9999; }}};
  for (const auto& [name, includes] : subsets) {
    const std::string subset = "only " + name;
    INFO(subset);
    Hrtf hrtf{kemar().sample_rate, {}, {}};
    for (size_t i = 0; i < kemar().directions.size(); ++i) {
      if (!includes(i, kemar().directions[i])) continue;
      hrtf.directions.push_back(kemar().directions[i]);
      hrtf.responses.push_back(kemar().responses[i]);
    }
    const std::unique_ptr<Layout> layout = make_binaural_layout(hrtf, name);
    check_bass(*layout, kRate, 60);
    CHECK(worst_band_error_db(hrtf, *layout, kRate) < 4.5);
    double worst = 0;
    for_directions_all_round(*layout, kRate, 100, [&](const EarResponses& ears) {
      const std::vector<double> left = third_octaves(ears[0], kRate);
      const std::vector<double> right = third_octaves(ears[1], kRate);
      for (size_t band = 0; band < 14; ++band) keep_largest(worst, decibels(left[band] + right[band]) / 2);
    });
    CHECK(worst < 8);  // up to 5 kHz, above which the pinna makes notches of its own
  }
}

TEST_CASE("binaural: the mono mix has a gain of 1 all round, and ear height takes two buses at most") {
  const Layout& layout = kemar_layout();
  REQUIRE(layout.mono_bus_count() == layout.buses());
  for (int i = 0; i <= 360; ++i) {
    const Floats gains = gains_at(layout, 47 * i, i / 2.0 - 90);
    CHECK(std::reduce(gains.begin(), gains.end()) == Near{1, 1e-6});
    // The grain kernel's fast path needs this.
    CHECK(layout.pan({static_cast<float>(i), 0}).count <= 2);
  }
}

TEST_CASE("binaural: an instrument's meter reads the same between virtual speakers as on one") {
  for (const char* place : {"azimuth = 0", "azimuth = 10", "azimuth = 12\nelevation = 11"}) {
    Studio studio(
        fmt::format("layout = 'binaural'\n[voter]\ncolours = 1\ngain = -12\nfundamental = 1000\n{}", place));
    studio.render(0.4);
    const Floats level = studio.frame("/voter/state/level");
    CHECK(decibels(level[0] * std::sqrt(2)) == Near{-12, 0.2});
    CHECK(decibels(level[1]) == Near{-12, 0.2});
  }
}

TEST_CASE("binaural: it keeps the level and colour of a source and adds no other tone") {
  for (const int hz : {110, 440, 3000}) {
    Studio studio(fmt::format(
        "layout = 'binaural'\n[voter]\ncolours = 1\ngain = -12\nazimuth = 37\nfundamental = {}", hz));
    studio.render(0.1);
    const Take take = studio.render(0.3);
    CHECK(decibels(total_rms(take) * std::sqrt(2)) == Near{-12, 4.5});
    CHECK(decibels(band_rms(take[0], hz + 50, 24000) / rms(take[0])) < -80);
  }
}

}  // namespace weft::test
