#include "base/random.h"
#include "dsp/limiter.h"
#include "support/studio.h"

// Instruments, the mix and send buses as sources, and the fern's `freeze`.
namespace weft::test {
namespace {

/// A steady sine on the left speaker.
constexpr const char* kToneOnLeft =
    "[tone]\ntype = 'voter'\ncolours = 1\nsize = [2, 2]\nfundamental = 300\nazimuth = 30\nwidth = 0\ngain = "
    "-12\n";
/// A fern on the right speaker, which plays only the newest sound.
constexpr const char* kFernOnRight =
    "[fern]\nazimuth = -30\nwidth = 0\ngain = 0\ninput_length = 0.05\ngrain_length = [50, 50]\ndensity = "
    "50\n";

/// The same ways of feeding a fern a tone: from the input, or from an instrument that plays the input.
struct FrozenStudio : Studio {
  FrozenStudio(const std::string& source, const std::string& keys, int rate = kRate)
      : Studio(
            fmt::format("rate = {}\ninput = 'mic'\n[out]\nlimiter = false\n"
                        "[through]\ntype = 'string'\nsource = 'input'\nmasses = 1\nq = 0.5\n"
                        "frequency = [{}, 400]\ntouch = [1, 0.5, 4]\ndamping = 30\nazimuth = 30\nwidth = 0\n"
                        "[fern]\nazimuth = -30\nwidth = 0\ngain = 0\nsample = '{}'\n{}",
                        rate, rate == kRate ? 400 : 12, source, keys)) {}

  Signal fern(double seconds) { return render(seconds)[1]; }
};

constexpr std::array kFreezableSources = {"input", "/through"};

}  // namespace

TEST_CASE("sources: an instrument, the mix and a send bus serve the fern, the string and washi") {
  const std::string string_on_right =
      "[fern]\ntype = 'string'\nazimuth = -30\nwidth = 0\nq = 1\nfrequency = [200, 500]\ngain = -12\npluck = "
      "[0.5, 1]\n";
  for (const char* source : {"/tone", "/out", "send:3", "Send:3"}) {
    CAPTURE(std::string(source));
    for (const std::string& listener :
         {std::string(kFernOnRight) + "grain_gain = [0.2, 0.2]\nsample", string_on_right + "source"}) {
      Studio studio(fmt::format("{}send.3 = 0\n{} = '{}'", kToneOnLeft, listener, source));
      const Signal heard = studio.render(0.4)[1];
      CHECK(strongest_hz(heard) == Near{300, 3});
      CHECK(rms(heard) > 0.003);
      studio.send("/tone/play 0");
      studio.render(1);
      CHECK(rms(studio.render(0.1)[1]) < 1e-5);
    }
    Studio studio(fmt::format("{}send.3 = 0\n[washi]\nfrequency = 300\nsource = '{}'", kToneOnLeft, source));
    const double level_db = decibels(peak(studio.render(0.3)[0]));
    CHECK(studio.frame("/washi/state/intensity")[0] == Near{level_db, 1.5});
  }
}

TEST_CASE("sources: each is exactly one quantum late, after `gain` and the send's level") {
  // The string is a linear filter, so it can be given the dry sound as a file, and the results compared.
  const std::string filter =
      "[filter]\ntype = 'string'\nmasses = 1\nq = 0.5\nfrequency = [3000, 3000]\ngain = -60\ntouch = [1, "
      "0.5, 4]\n"
      "azimuth = -30\nwidth = 0\n";
  const std::string cloud = "[fern]\nazimuth = 30\nwidth = 0\ngain = -6\nsend.2 = -6.0206\ndensity = 0\n";
  const auto play = [&](Studio& studio) {
    Take take = studio.render(0.1);
    studio.send("/fern/grain 0.5 0");
    take.append(studio.render(0.2));
    return take;
  };
  for (const auto& item : {std::pair("/fern", 1.0), std::pair("/out", 1.0), std::pair("send:2", 0.5)}) {
    Studio studio(fmt::format("{}{}source = '{}'", cloud, filter, item.first));
    const Take routed = play(studio);
    Signal late(kQuantumFrames);
    for (const float sample : routed[0]) late.push_back(static_cast<float>(sample * item.second));
    Studio reference(
        fmt::format("{}{}source = '{}'", cloud, filter, studio.files.write_sound("late.wav", late)));
    Signal difference = play(reference)[1];
    std::ranges::transform(difference, routed[1], difference.begin(), std::minus());
    CAPTURE(std::string(item.first));
    CHECK(rms(routed[1]) > 1e-7);
    CHECK(rms(difference) < 0.003 * rms(routed[1]));
  }
}

TEST_CASE("sources: a bus adds up its senders, and no other bus has them") {
  Studio studio(
      fmt::format("{}send.1 = -6\n[other]\ntype = 'voter'\ncolours = 1\nfundamental = 900\nazimuth = 30\n"
                  "width = 0\ngain = -12\nsend.1 = -18\n{}sample = 'send:1'",
                  kToneOnLeft, kFernOnRight));
  studio.send("/fern/maps 1");
  const Take take = studio.render(0.5);
  const auto balance_db = [](const Signal& side) {
    return decibels(amplitude_at(side, 300) / amplitude_at(side, 900));
  };
  CHECK(balance_db(take[1]) - balance_db(take[0]) == Near{12, 0.3});
  studio.send("/fern/sample send:2");
  studio.render(0.2);
  CHECK(peak(studio.render(0.1)[1]) < 1e-6);
}

TEST_CASE(
    "sources: a listener outlives its source, hears its successor, and is told of one that is missing") {
  Studio studio(fmt::format("{}{}sample = '/tone'", kToneOnLeft, kFernOnRight));
  Take take = studio.render(0.2);
  const auto replies = [&](const char* line) {
    const std::string text = studio.ask(line);
    take.append(studio.render(0.3));
    return text + studio.caller->take().text();
  };
  CHECK(replies("/server/free tone") ==
        Has{"/notice /fern its `sample` is silent while there is no instrument 'tone'"});
  CHECK(peak(between(take[1], 0.4, 0.5)) == 0);
  CHECK(roughness(take[1]) < 0.01 * peak(take[1]));

  CHECK(replies("/server/new voter tone").find("/notice") == std::string::npos);
  CHECK(rms(between(take[1], 0.7, 0.8)) > 0.01);
  CHECK(replies("/fern/sample /tine") == Has{"cannot listen to 'tine'"});
  CHECK(studio.ask("/fern/sample tone") == Has{"an instrument is written /tone"});
  CHECK(studio.ask("/fern/sample send:5") == Has{"send:4"});
  CHECK(studio.ask("/fern/sample") == Has{"/fern/sample /tone"});

  // A scene may name a source that it makes later.
  const Studio ordered(fmt::format("{}sample = '/tone'\n{}", kFernOnRight, kToneOnLeft));
  CHECK(ordered.offline.scenes.warning_count() == 0);
}

TEST_CASE("sources: a loop may howl, but stays finite and under the limiter") {
  for (const char* source : {"/fern", "/out", "send:1"}) {
    Studio studio(
        fmt::format("[out]\ngain = 24\n[voter]\nsend.1 = 0\n[string]\nsource = '{0}'\ngain = 24\nsend.1 = "
                    "24\nbreeze = 10\nq = 1\n"
                    "[fern]\ngain = 24\nsend.1 = 24\ngrain_gain = [4, 4]\nnormalize = false\ndensity = "
                    "1000\ninput_length = 0\n"
                    "grain_length = [10, 10]\nfilter = 'low'\nresonance = 100\ngrain = [0.5, 0.5]",
                    source));
    studio.render(0.05);
    studio.send(fmt::format("/fern/sample {}\n/server/free voter", source));
    const Signal howl = studio.listen(1.5);
    CAPTURE(std::string(source));
    CHECK(rms(between(howl, 1.3, 1.5)) > 0.05);
    CHECK(peak(howl) <= Limiter::kCeiling + 1e-6);
  }
}

TEST_CASE("freeze: a frozen source keeps sounding after it stops, and takes in no more") {
  for (const char* source : kFreezableSources) {
    CAPTURE(std::string(source));
    FrozenStudio studio(source, "input_length = 1\ndensity = 100\njitter = 1\nreverse = 0.5");
    studio.input = sine(300, 26);
    std::ranges::copy(sine(500, 2), studio.input.begin() + kRate * 16 / 10);
    std::fill(studio.input.begin() + kRate * 36 / 10, studio.input.end(), 0);
    studio.render(1.2);
    const double before = rms(studio.fern(0.3));
    studio.send("/fern/freeze 1");
    // Past the time in which the input's own buffer goes round.
    const Signal held = studio.fern(22);
    for (const double from : {0.0, 1.0, 21.0}) {
      CHECK(band_rms(between(held, from, from + 1), 250, 350) == Near{before, 0.45 * before});
      CHECK(band_rms(between(held, from, from + 1), 450, 550) < 0.03 * before);
    }
    CHECK(std::ranges::min(column(studio.frame("/fern/state/waveform"), 1, 2)) >= 0);
    CHECK(mean(column(studio.frame("/fern/state/waveform"), 1, 2)) > 0.1);
    studio.send("/fern/freeze 0");
    studio.render(1.6);
    CHECK(peak(studio.fern(0.2)) < 1e-4);
  }
}

TEST_CASE("freeze: `region` and `scan` play on what is held") {
  for (const char* source : kFreezableSources) {
    CAPTURE(std::string(source));
    FrozenStudio studio(source, "input_length = 2\ndensity = 20\ngrain_length = [50, 50]\nfreeze = true");
    studio.input = sine(300, 2.1);
    std::ranges::copy(sine(500, 1.1), studio.input.begin() + kRate);
    // It was frozen before there was any sound, so it first takes in `input_length`.
    studio.render(3);
    studio.send("/fern/region 0.25 0.25\n/fern/scan 0.5");
    const Signal out = studio.fern(3.9);
    CHECK(strongest_hz(between(out, 0.2, 0.9)) == Near{300, 15});
    CHECK(strongest_hz(between(out, 1.1, 2.9)) == Near{500, 15});
    CHECK(strongest_hz(between(out, 3.2, 3.9)) == Near{300, 15});
  }
}

TEST_CASE("freeze: an input can be chosen and frozen at once, with what it has just played") {
  FrozenStudio studio("builtin:bells", "input_length = 0.5");
  studio.input = sine(300, 1);
  studio.render(1);
  studio.send("/fern/sample input\n/fern/freeze 1");
  studio.render(1);
  const Signal held = studio.fern(0.5);
  CHECK(rms(held) > 0.05);
  CHECK(strongest_hz(held) == Near{300, 3});
}

TEST_CASE("freeze: no grain crosses a seam, however freeze, transpose and the source change") {
  // At 8 kHz the buffers go round several times. The tone is so low that only a cut is rough.
  constexpr int kLowRate = 8000;
  for (const char* keys :
       {"input_length = 0", "input_length = 20\ngrain_length = [200, 9000]\nquality = 'sinc'"}) {
    CAPTURE(std::string(keys));
    FrozenStudio studio(
        "input", std::string("density = 4\njitter = 1\nreverse = 0.5\npitch = [0.5, 2]\n") + keys, kLowRate);
    studio.input = sine(3.37, 100, kLowRate);
    Random random(3);
    Take take = studio.render(1);
    for (int turn = 0; turn < 120; ++turn) {
      const std::array lines = {fmt::format("/fern/freeze {}", random.below(2)),
                                fmt::format("/fern/transpose {}", 24 * random.bipolar()),
                                fmt::format("/fern/sample {}", kFreezableSources[random.below(2)])};
      studio.send(lines[random.below(5) / 2]);
      take.append(studio.render(random.below(3) == 0 ? 0.02 : random.uniform()));
    }
    CHECK(rms(take[1]) > 0.03);
    CHECK(roughness(take[1]) < 0.1 * peak(take[1]));
  }
}

}  // namespace weft::test
