#include <complex>

#include "base/random.h"
#include "support/studio.h"

// The fern as a granular sampler: where its grains read, which way, at what pitch and through what filter.
namespace weft::test {
namespace {

constexpr const char* kUnityFern =
    "[fern]\ngain = 0\ngrain_gain = [1, 1]\nnormalize = false\nwidth = 0\ndensity = 0\n";

/// The sweep rises evenly from 500 Hz by this much each second, for 4 s.
constexpr double kSweepHzPerSecond = 1000;

Signal rising_sweep() {
  Signal sweep(size_t{4} * kRate);
  for (size_t i = 0; i < sweep.size(); ++i) {
    const double seconds = static_cast<double>(i) / kRate;
    sweep[i] =
        static_cast<float>(0.5 * std::sin(2 * kPi * (500 + kSweepHzPerSecond * seconds / 2) * seconds));
  }
  return sweep;
}

/// A fern on `sound`, silent until it is given a density or a grain.
struct GrainStudio : Studio {
  explicit GrainStudio(const Signal& sound, const std::string& keys = "")
      : Studio(std::string("layout = 'mono'\n[out]\nlimiter = false\n") + kUnityFern + keys) {
    files.write_sound("sound.wav", sound);
    send("/fern/sample sound.wav");
  }

  /// The next sound begins a quantum after the command, because the engine runs that far ahead.
  Signal play_grain(const std::string& arguments, double seconds) {
    if (offline.engine.frame() == 0) render(double{kQuantumFrames} / kRate);
    send("/fern/grain " + arguments);
    render(double{kQuantumFrames} / kRate);
    return listen(seconds);
  }
};

double hz_around(const Signal& sound, double seconds, double reach_seconds = 0.05) {
  return strongest_hz(between(sound, seconds - reach_seconds, seconds + reach_seconds));
}

/// The impulse response of the filter on a grain at height `y`.
Signal filter_response(GrainStudio& studio, double y) {
  const Signal grain = studio.play_grain(fmt::format("0.5 {}", y), 1);
  return {grain.begin() + kRate / 5, grain.begin() + kRate * 4 / 5};
}

double gain_at(const Signal& response, double hz) {
  std::complex<double> sum;
  std::complex<double> phasor = 1;
  const std::complex<double> turn = std::polar(1.0, 2 * kPi * hz / kRate);
  for (const float sample : response) {
    sum += double{sample} * phasor;
    phasor *= turn;
  }
  return std::abs(sum);
}

/// The frequency between two others at which the gain is `level`.
double crossing_hz(const Signal& response, double level, double inside_hz, double outside_hz) {
  for (int i = 0; i < 18; ++i) {
    const double middle = (inside_hz + outside_hz) / 2;
    (gain_at(response, middle) > level ? inside_hz : outside_hz) = middle;
  }
  return inside_hz;
}

/// A click in the flat part of a grain of 1 s.
Signal lone_click() {
  Signal click(kRate);
  click[kRate / 5] = 1;
  return click;
}

}  // namespace

TEST_CASE("granular: equal region values hold one pitch, and others bound it") {
  GrainStudio studio(rising_sweep(), "grain_length = [40, 60]\n");
  studio.send("/fern/region 0.3 0.3\n/fern/density 30\n/fern/jitter 1");
  const Signal held = studio.listen(3);
  for (const double seconds : {0.3, 1.0, 2.0, 2.7}) CHECK(hz_around(held, seconds, 0.25) == Near{1700, 25});

  studio.send("/fern/region 0.75 0.5");
  studio.render(0.2);
  const Signal spread = studio.listen(3);
  CHECK(band_rms(spread, 0, 2400) + band_rms(spread, 3600, 24000) < 0.01 * rms(spread));
  CHECK(band_rms(spread, 2400, 2800) > 0.2 * rms(spread));
  CHECK(band_rms(spread, 3200, 3600) > 0.2 * rms(spread));
}

TEST_CASE("granular: scan 0.25 takes four times as long at the same pitches, wraps, and is put back") {
  for (const double scan : {1.0, 0.25, -0.5}) {
    CAPTURE(scan);
    GrainStudio studio(rising_sweep(), "grain_length = [40, 40]\nregion = [0, 0]\n");
    studio.send(fmt::format("/fern/scan {}\n/fern/density 25", scan));
    const double pass_seconds = 4 / std::abs(scan);
    const Signal out = studio.listen(1.3 * pass_seconds);
    for (const double share : {0.1, 0.5, 0.9, 1.2}) {
      const double position = std::fmod(scan > 0 ? share : 2 - share, 1);
      CHECK(hz_around(out, share * pass_seconds, 0.02) == Near{500 + 4000 * position, 45});
    }
    for (const char* line : {"/fern/region 0.5 0.5", "/fern/reset"}) {
      studio.send(line);
      CHECK(hz_around(studio.listen(1), 0.08, 0.02) == Near{2500 + 60 * scan, 45});
    }
  }
}

TEST_CASE("granular: reversed grains fall, and `reverse` is their share") {
  for (const char* quality : {"cubic", "linear", "sinc"}) {
    CAPTURE(std::string(quality));
    GrainStudio studio(rising_sweep(), fmt::format("grain_length = [1000, 1000]\nquality = '{}'\n", quality));
    for (const int reverse : {0, 1}) {
      studio.send(fmt::format("/fern/reverse {}", reverse));
      const Signal grain = studio.play_grain("0.5 0.5", 1);
      const double direction = reverse == 1 ? -1 : 1;
      CHECK(hz_around(grain, 0.25) == Near{2500 - 250 * direction, 15});
      CHECK(hz_around(grain, 0.75) == Near{2500 + 250 * direction, 15});
    }
  }
  Studio cloud("[fern]\ndensity = 5000\ngrain_length = [200, 200]\nreverse = 0.3");
  cloud.render(0.3);
  const Floats ratios = column(cloud.frame("/fern/state/grains"), 3, 5);
  CHECK(ratios.size() == Near{1000, 2});
  CHECK(std::ranges::count(ratios, -1) == Near{300, 45});
}

TEST_CASE("granular: transpose bends grains that are sounding, and none runs off its sample") {
  GrainStudio studio(sine(400, 4), "grain_length = [1000, 1000]\n");
  Signal grain = studio.play_grain("0.2 0.5", 0.4);
  CHECK(hz_around(grain, 0.3) == Near{400, 2});
  studio.send("/fern/transpose 7");
  grain = studio.listen(0.7);
  CHECK(hz_around(grain, 0.1) == Near{599.3, 2});
  CHECK(ending(grain, 1e-6) == Near{0.6 * kRate, 150});

  // The tone is cut at full height at both ends, so a grain that passed one would click.
  Signal tone = sine(20, 0.525);
  tone = {tone.begin() + kRate / 80, tone.end() - kRate / 80};
  for (const char* keys : {"reverse = 0\n", "reverse = 1\n", "reverse = 0.5\nfilter = 'low'\n"}) {
    GrainStudio cloud(tone, std::string("grain_length = [100, 500]\njitter = 1\n") + keys);
    cloud.send("/fern/density 20");
    Take take = cloud.render(0.5);
    for (const char* line :
         {"/fern/transpose 36", "/fern/transpose -36", "/server/glide /fern/transpose 0.4 36"}) {
      cloud.send(line);
      take.append(cloud.render(0.5));
    }
    CHECK(peak(take[0]) > 0.4);
    CHECK(roughness(take[0]) < 0.06);  // a jump in pitch is a corner; a cut at the end would be 1.5
  }
}

TEST_CASE("granular: filters meet their cutoff and Q within 3%") {
  GrainStudio studio(lone_click(), "grain_length = [1000, 1000]\nwindow = 'flat'\ncutoff = [100, 12000]\n");
  for (const double y : {0.0, 0.5, 1.0}) {
    const double hz = 100 * std::pow(120, y);
    for (const double q : {0.7071, 4.0, 30.0}) {
      CAPTURE(hz);
      CAPTURE(q);
      studio.send(fmt::format("/fern/resonance {}\n/fern/filter band", q));
      const Signal band = filter_response(studio, y);
      const double low_hz = crossing_hz(band, std::sqrt(0.5), hz, 0);
      const double high_hz = crossing_hz(band, std::sqrt(0.5), hz, kRate / 2.0);
      CHECK(gain_at(band, hz) == Near{1, 0.01});
      CHECK(gain_at(band, hz) > std::max(gain_at(band, 0.97 * hz), gain_at(band, 1.03 * hz)));
      CHECK(hz / (high_hz - low_hz) == Near{q, 0.03 * q});

      for (const bool low : {true, false}) {
        studio.send(low ? "/fern/filter low" : "/fern/filter high");
        const Signal response = filter_response(studio, y);
        const double pass_hz = low ? 0 : kRate / 2.0;
        const double stop_hz = kRate / 2.0 - pass_hz;
        CHECK(gain_at(response, pass_hz) == Near{1, 0.01});
        CHECK(gain_at(response, stop_hz) < 0.01);
        CHECK(gain_at(response, hz) == Near{q, 0.03 * q});
        if (q < 1) CHECK(crossing_hz(response, std::sqrt(0.5), pass_hz, stop_hz) == Near{hz, 0.03 * hz});
      }
    }
  }
}

TEST_CASE("granular: filters stay stable at every extreme") {
  for (const int rate : {8000, 192000}) {
    Studio studio(
        fmt::format("rate = {}\nlayout = 'mono'\n[out]\nlimiter = false\n{}sample = 'builtin:noise'\n"
                    "grain_length = [4000, 4000]\nwindow = 'flat'\ncutoff = [20, 20000]",
                    rate, kUnityFern));
    for (const char* kind : {"low", "band", "high"}) {
      for (const double q : {0.5, 100.0})
        studio.send(
            fmt::format("/fern/filter {}\n/fern/resonance {}\n/fern/grain 0 0\n/fern/grain 0 1", kind, q));
    }
    const Signal out = studio.listen(3.6);
    CAPTURE(rate);
    CHECK(rms(between(out, 3, 3.6, rate)) == Near{rms(between(out, 0.4, 1, rate)), 0.3 * rms(out)});
    CHECK(peak(out) < 50);
  }
}

TEST_CASE("granular: `grain` plays one on its frame, with its gain and place") {
  GrainStudio studio(Signal(kRate, 0.5F), "grain_length = [100, 300]\n");
  const Signal soft = studio.play_grain("0.5 0.5 0.25", 0.4);
  CHECK(onset(soft) <= 10);
  CHECK(ending(soft, 1e-6) == Near{0.2 * kRate, 20});
  CHECK(peak(soft) == Near{0.125, 1e-4});

  Studio stereo("[fern]\nmode = 'noise'");
  stereo.send("/fern/grain 0 0.5");
  const Take left = stereo.render(0.3);
  CHECK(rms(left[0]) > 0.01);
  CHECK(rms(left[1]) < 1e-4);
}

TEST_CASE("granular: normalize counts what is played") {
  Random random(1);
  Signal noise(kRate * 28 / 100);
  for (float& sample : noise) sample = 0.2F * random.bipolar();
  const auto level_db = [&](const char* lines) {
    GrainStudio studio(noise);
    studio.send(std::string("/fern/normalize 1\n/fern/jitter 1\n/fern/density 200\n") + lines);
    studio.render(0.6);
    return decibels(rms(studio.listen(1)));
  };
  const double whole_db = level_db("/fern/grain_length 270 270");
  for (const char* lines : {"/fern/grain_length 5000 5000", "/fern/grain_length 270 270\n/fern/pitch 4 4",
                            "/fern/grain_length 100 900\n/fern/transpose 12"})
    CHECK_MESSAGE((level_db(lines) == Near{whole_db, 1}), std::string(lines));
}

TEST_CASE("granular: the streams show the sample's outline and the sounding grains") {
  Signal steps(size_t{2} * kRate, 0.25F);
  std::fill(steps.begin() + kRate, steps.end(), -0.75F);
  GrainStudio studio(steps, "grain_length = [400, 400]\npitch = [0.5, 0.5]\nazimuth = 200\nheight = 40\n");
  const Floats outline = studio.frame("/fern/state/waveform");
  REQUIRE(outline.size() == 1024);
  CHECK(Floats(&outline[510], &outline[514]) == Floats{0, 0.25F, -0.75F, 0});
  studio.send("/fern/sample builtin:sine");
  CHECK(studio.frame("/fern/state/waveform")[601] == Near{0.5, 0.001});

  CHECK(studio.frame("/fern/state/grains").empty());
  studio.play_grain("0.25 1 0.5", 0.2);
  const Floats grain = studio.frame("/fern/state/grains");
  REQUIRE(grain.size() == 5);
  CHECK(grain[0] == Near{0.25, 0.001});
  CHECK(Floats(&grain[1], &grain[4]) == Floats{-160, 20, 0.5F});
  CHECK(grain[4] == Near{0.5, 0.002});
}

TEST_CASE("stereo: each grain or event keeps both channels, to either side of its place") {
  Take file(sine(300, 2), 1);
  file.push_back(sine(700, 2));
  for (const char* type : {"fern", "spray"}) {
    CAPTURE(std::string(type));
    const auto play = [&](const std::string& layout, const std::string& lines) {
      Studio studio(
          fmt::format("layout = '{}'\n[it]\ntype = '{}'\nwidth = 0\nheight = 0\ngain = -12", layout, type));
      studio.files.write_sound("two.wav", file);
      if (type == std::string("spray"))
        studio.send("/it/spread_pitch/mult 0\n/it/events 1\n/it/loop 1\n/it/interval/add 9");
      studio.send(lines);
      return studio.render(0.6);
    };
    const Take stereo = play("stereo", "/it/sample two.wav:Stereo");
    CHECK(band_rms(stereo[0], 600, 800) < 1e-3 * band_rms(stereo[0], 200, 400));
    CHECK(band_rms(stereo[1], 200, 400) < 1e-3 * band_rms(stereo[1], 600, 800));
    CHECK(band_rms(stereo[0], 200, 400) ==
          Near{band_rms(play("stereo", "/it/sample two.wav:1")[0], 200, 400), 1e-3});

    // Facing left, the left channel is behind and the right one in front.
    const Take turned = play("ambi1", "/it/sample two.wav:stereo\n/it/azimuth 90\n/it/stereo_width 180");
    Signal front = turned[0];
    std::ranges::transform(front, turned[3], front.begin(), std::plus());
    CHECK(band_rms(front, 200, 400) < 1e-3 * band_rms(front, 600, 800));
  }
}

TEST_CASE("stereo: what cannot be played so is said") {
  Studio studio("[fern]\n[string]\n[swarm]\nauto = false");
  studio.files.write_sound("one.wav", sine(300, 0.1));
  studio.files.write_sound("three.wav", Take(sine(300, 0.3), 3));
  CHECK(studio.ask("/fern/sample one.wav:stereo") == Has{"it has one channel, so it is played in mono"});
  CHECK(studio.ask("/fern/sample three.wav:stereo") == Has{"only the first 2 of its 3 channels"});
  CHECK(studio.ask("/fern/sample") == Has{"three.wav:stereo"});
  for (const char* address : {"/string/source", "/swarm/image"})
    CHECK(studio.ask(std::string(address) + " three.wav:stereo") == Has{"this plays one channel"});
  CHECK(studio.ask("/fern/sample none.wav:stereo") == Has{"/error"});
}

}  // namespace weft::test
