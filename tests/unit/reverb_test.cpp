#include "support/effect_studio.h"
#include "support/targets.h"

namespace weft::test {
namespace {

struct ReverbStudio : EffectStudio {
  explicit ReverbStudio(const std::string& keys, const std::string& layout = "stereo", int rate = kRate)
      : EffectStudio("reverb", keys, layout, rate) {}
};

/// Twice the time in which the energy that is still to come falls from -5 to -35 dB (T30).
double reverberation_seconds(Samples response, int rate) {
  std::vector<double> left(response.size() + 1);
  for (size_t i = response.size(); i-- > 0;) left[i] = left[i + 1] + response[i] * response[i];
  const auto reaches = [&](double db) {
    return std::ranges::find_if(left,
                                [&](double energy) { return energy < left[0] * std::pow(10, db / 10); });
  };
  return 2.0 * static_cast<double>(reaches(-35) - reaches(-5)) / rate;
}

/// The decay time in the octave round `hz`, from its fall between two windows that are `gap_seconds` apart.
double octave_decay_seconds(const Take& response, double hz, double gap_seconds) {
  const auto level_db = [&](double from) {
    double power = 0;
    for (const Signal& channel : response) {
      const Samples window = between(channel, from, from + std::min(gap_seconds, 0.34));
      power += std::pow(band_rms(window, hz / std::numbers::sqrt2, hz * std::numbers::sqrt2), 2);
    }
    return decibels(std::sqrt(power));
  };
  return 60 * gap_seconds / (level_db(0.08) - level_db(0.08 + gap_seconds));
}

/// The power per hertz of the third octaves from 100 Hz to 8 kHz, in dB.
Floats third_octaves_db(const Take& take) {
  Floats bands(20);
  for (const Signal& channel : take) {
    const std::vector<double> power = power_spectrum(channel);
    const auto bin = [&](size_t edge) {
      const double hz = 100 * std::exp2((static_cast<double>(edge) - 0.5) / 3);
      return power.begin() + std::lround(2 * hz / kRate * static_cast<double>(power.size()));
    };
    for (size_t band = 0; band < bands.size(); ++band)
      bands[band] +=
          std::accumulate(bin(band), bin(band + 1), 0.0) / static_cast<double>(bin(band + 1) - bin(band));
  }
  for (float& band : bands) band = static_cast<float>(decibels(std::sqrt(band)));
  return bands;
}

double highest_correlation(const Take& take) {
  double highest = 0;
  for (size_t a = 0; a < take.size(); ++a) {
    for (size_t b = 0; b < a; ++b) highest = std::max(highest, std::abs(correlation(take[a], take[b])));
  }
  return highest;
}

Take reverberated_noise(const std::string& keys, const std::string& layout, double seconds = 0.25) {
  ReverbStudio studio("decay = 0.4\ndamping = 0\n" + keys, layout);
  studio.feed(quiet_noise(0.2 + seconds));
  studio.render(0.2);
  return studio.render(seconds);
}

}  // namespace

TEST_CASE("reverb: with no damping every octave falls by 60 dB in the decay time") {
  for (const auto& [decay, size] :
       {std::pair{0.3, 0.0}, {0.3, 0.6}, {0.3, 1.0}, {2.5, 0.6}, {8.0, 0.0}, {30.0, 0.6}}) {
    const std::string keys = fmt::format("damping = 0\ndecay = {}\nsize = {}", decay, size);
    CAPTURE(keys);
    const Take response = ReverbStudio(keys, "quad").impulse_response(0.1 + decay);
    CHECK(reverberation_seconds(response[0], kRate) == Near{decay, 0.05 * decay});
    for (const double hz : {250, 1000, 4000, 8000, 16000}) {
      CAPTURE(hz);
      CHECK(octave_decay_seconds(response, hz, decay / 2) == Near{decay, 0.1 * decay});
    }
  }
}

TEST_CASE("reverb: decay and level are the same at every sample rate and with every instruction set") {
  const auto check = [](int rate) {
    CAPTURE(rate);
    const Signal response = ReverbStudio("damping = 0\nlow_cut = 0\ndecay = 0.5\nsize = 0", "mono", rate)
                                .impulse_response(0.6)[0];
    CHECK(reverberation_seconds(response, rate) == Near{0.5, 0.025});
    CHECK(decibels(rms(response) * std::sqrt(response.size())) == Near{0, 1});
  };
  for (const int rate : {8000, 44100, 192000}) check(rate);
  for_each_instruction_set([&] { check(kRate); });
}

TEST_CASE("reverb: damping shortens the treble and leaves the bass") {
  const Take response = ReverbStudio("damping = 0.3\ndecay = 3", "quad").impulse_response(1.5);
  CHECK(octave_decay_seconds(response, 250, 1) == Near{3, 0.3});
  CHECK(octave_decay_seconds(response, 4000, 0.5) == Near{3 / (1 + 9 * 0.3 * 0.3), 0.25});
}

TEST_CASE("reverb: third octaves are flat within 3 dB from 100 Hz to 8 kHz") {
  const auto bands_of = [](const std::string& keys, const char* layout) {
    // The response lies in the middle, where the spectrum's window is level.
    ReverbStudio studio("damping = 0\n" + keys, layout);
    Signal impulse(5 * kRate / 2);
    impulse.back() = 1;
    studio.feed(impulse);
    return third_octaves_db(studio.render(5.4));
  };
  for (const char* keys : {"", "size = 0", "size = 1", "decay = 1"}) {
    const Floats bands = bands_of(keys, "stereo");
    CAPTURE(std::string(keys));
    for (const float band : bands) CHECK(band - mean(bands) == Near{0, 3});
  }
  // One channel's narrow bands vary by chance, as in a room. More channels average that out.
  for (const char* keys : {"", "size = 0", "decay = 0.3"}) {
    const Floats bands = bands_of(keys, "ring8");
    CHECK_MESSAGE(std::ranges::max(bands) - std::ranges::min(bands) < 3, std::string(keys));
  }
}

TEST_CASE("reverb: echoes are as dense as noise within 100 ms") {
  for (const char* size : {"size = 0", "", "size = 1"}) {
    for (const Signal& channel : ReverbStudio(size).impulse_response(0.2)) {
      for (const double from : {0.08, 0.13, 0.18}) {
        // Of Gaussian noise, 31.73% lies beyond one standard deviation. Of sparse echoes, far less does.
        const Samples window = between(channel, from, from + 0.02);
        const auto beyond =
            std::ranges::count_if(window, [level = rms(window)](float x) { return std::abs(x) > level; });
        CHECK_MESSAGE(static_cast<double>(beyond) / 0.3173 / static_cast<double>(window.size()) > 0.85,
                      std::string(size));
      }
    }
  }
}

TEST_CASE("reverb: every speaker of a ring is as loud as the others and uncorrelated with them") {
  for (const char* layout : {"stereo", "ring8", "ring64"}) {
    CAPTURE(std::string(layout));
    const Take take = reverberated_noise("", layout);
    CHECK(decibels(total_rms(take)) == Near{-20, 1});
    for (const Signal& channel : take)
      CHECK(decibels(rms(channel) * std::sqrt(take.size()) / total_rms(take)) == Near{0, 1.5});
    CHECK(highest_correlation(take) < 0.3);
  }
  for (const char* keys : {"", "azimuth = 22.5", "decay = 0.3\nsize = 1", "size = 0"})
    CHECK_MESSAGE(highest_correlation(ReverbStudio(keys, "ring8").impulse_response(1)) < 0.3,
                  std::string(keys));
}

TEST_CASE("reverb: it is a diffuse field in Ambisonics and on headphones") {
  for (const int order : {1, 3, 7}) {
    CAPTURE(order);
    const Take take = reverberated_noise("height = 180", fmt::format("ambi{}", order));
    // With SN3D, the channels of each degree together have the power of W.
    for (int degree = 0; degree <= order; ++degree) {
      double power = 0;
      for (int m = 0; m <= 2 * degree; ++m) power += std::pow(rms(take[degree * degree + m]), 2);
      CHECK(decibels(std::sqrt(power)) == Near{-20, 1.5});
    }
    for (const int axis : {1, 2, 3}) {
      CHECK(decibels(rms(take[axis]) / rms(take[0])) == Near{decibels(std::sqrt(1.0 / 3)), 1});
      CHECK(std::abs(correlation(take[0], take[axis])) < 0.2);
    }
  }
  const Take ears = reverberated_noise("", "binaural");
  CHECK(decibels(rms(ears[0]) / rms(ears[1])) == Near{0, 1.5});
  CHECK(highest_correlation(ears) < 0.3);
}

TEST_CASE("reverb: it keeps to its direction and width and height") {
  const Take left = reverberated_noise("azimuth = 90\nwidth = 90\nheight = 0", "ring8");
  for (const int channel : {1, 2, 3}) CHECK(rms(left[channel]) > 0.04);
  for (const int channel : {0, 4, 5, 6, 7}) CHECK(rms(left[channel]) < 1e-4);

  const Take point = reverberated_noise("width = 0\nheight = 0", "stereo");
  CHECK(correlation(point[0], point[1]) > 0.999);
  CHECK(decibels(total_rms(point)) == Near{-20, 1});

  const Take above = reverberated_noise("azimuth = 90\nelevation = 45\nwidth = 20\nheight = 20", "ambi2");
  CHECK(correlation(above[0], above[1]) > 0.9);
  CHECK(correlation(above[0], above[2]) > 0.9);

  const std::string dome = source_path("config/layouts/dome.toml");
  const Take all_round = reverberated_noise("", dome);
  for (int channel = 0; channel < 9; ++channel) CHECK(decibels(rms(all_round[channel])) == Near{-30, 3});
  CHECK(rms(reverberated_noise("height = 0", dome)[6]) < 1e-4);
}

TEST_CASE("reverb: a move while it sounds arrives") {
  ReverbStudio studio("width = 0\nheight = 0", "ring8");
  studio.impulse_response(0.1);
  studio.send("/server/glide /it/azimuth 0.1 90");
  studio.render(0.17);
  const Take take = studio.render(0.05);
  CHECK(rms(take[2]) > 0.999 * total_rms(take));
}

TEST_CASE("reverb: a new size gives the room that it would have from the start") {
  const auto early_response = [](const char* first_size, const char* message) {
    ReverbStudio studio(first_size, "mono");
    Signal impulse(kRate / 2);
    impulse.back() = 1;
    studio.feed(impulse);
    studio.render(0.05);
    studio.send(message);
    return studio.listen(0.7);
  };
  const Signal large = early_response("size = 1", "/it/size 1");
  CHECK(correlation(early_response("size = 0", "/it/size 1"), large) > 0.999);
  CHECK(correlation(early_response("size = 0", "/it/size 0"), large) < 0.1);
}

TEST_CASE("reverb: predelay and low cut") {
  const auto start = [](const char* keys) { return onset(ReverbStudio(keys).impulse_response(0.6)[0]); };
  CHECK(start("predelay = 500") - start("predelay = 0") == kRate / 2);
  CHECK(start("predelay = 0") < 0.004 * kRate);
  const auto bass = [](const char* keys) {
    return band_rms(reverberated_noise(keys, "mono", 1)[0], 180, 220);
  };
  CHECK(decibels(bass("low_cut = 800") / bass("low_cut = 0")) == Near{-24, 1.5});
}

TEST_CASE("reverb: the predelay allows for a send's lateness") {
  // A delay with one repeat plays the dry sound, 480 frames after the input and on the other speaker.
  const auto start = [](const char* source) {
    ReverbStudio studio(
        "azimuth = 30\nwidth = 0\nheight = 0\n[dry]\ntype = 'delay'\nsource = 'input'\ntime = 10\nfeedback = "
        "0\nazimuth = -30");
    studio.send(std::string("/dry/send/1 0\n/it/source ") + source);
    Signal impulse(kRate / 10);
    impulse.back() = 1;
    studio.feed(impulse);
    return onset(studio.listen(0.2), 1e-5);
  };
  CHECK(start("send:1") - start("input") == 480);
}

TEST_CASE("reverb: freeze holds the level and the pitch for ten minutes and takes in no more") {
  constexpr int kLowRate = 8000;  // there are as many passes through the lines as at any rate
  ReverbStudio studio("", "stereo", kLowRate);
  Signal sound = sine(440, 3.2, kLowRate, 0.1);
  const Signal later = sine(1000, 20, kLowRate, 1);
  sound.insert(sound.end(), later.begin(), later.end());
  studio.feed(sound);
  studio.render(3);
  studio.send("/it/freeze 1");
  studio.render(0.1);
  const double first = total_rms(studio.render(30));
  CHECK(decibels(first / (0.1 / std::numbers::sqrt2)) ==
        Near{0, 6});  // one tone's level is a matter of chance
  studio.send("/it/size 0\n/it/decay 0.5\n/it/play 0");
  studio.render(540);
  studio.send("/it/play 1");
  const Take last = studio.render(30);
  CHECK(decibels(total_rms(last) / first) == Near{0, 0.3});
  CHECK(band_rms(last[0], 430, 450, kLowRate) > 0.95 * rms(last[0]));
  CHECK(band_rms(last[0], 990, 1010, kLowRate) < 0.001 * first);
  studio.send("/it/freeze 0");
  studio.render(0.6);
  CHECK(total_rms(studio.render(0.1)) < 0.001 * first);
}

TEST_CASE("reverb: it hears send 1 at its defaults and gives it back at the same level") {
  Studio studio(
      "input = 'test'\n[dry]\ntype = 'delay'\nsource = 'input'\ntime = 10\nfeedback = 0\n[reverb]\ndamping = "
      "0");
  studio.input = quiet_noise(2);
  CHECK(peak(studio.render(0.1)[0]) > 0.1);
  CHECK(studio.frame("/reverb/state/level")[1] == 0);
  studio.send("/dry/send/1 -10");
  studio.render(1.5);
  const double wet_db =
      decibels(studio.frame("/reverb/state/level")[0] / studio.frame("/dry/state/level")[0]);
  CHECK(wet_db == Near{-10, 3.5});
}

}  // namespace weft::test
