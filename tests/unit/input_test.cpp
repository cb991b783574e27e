#include <map>

#include "support/studio.h"

namespace weft::test {

TEST_CASE("input: no grain crosses the ring's seam at any pitch or length") {
  // 8 kHz, so that the ring goes round twice. The tone does not fit it a whole number of times.
  for (const char* keys : {"input_length = 0\npitch = [0.25, 4]", "input_length = 20\npitch = [0.25, 4]",
                           "input_length = 20\npitch = [0.1, 8]\ngrain_length = [10000, 3000]\njitter = 1"}) {
    Studio studio(fmt::format(
        "rate = 8000\nlayout = 'mono'\ninput = 'tone'\n[fern]\nsample = 'input'\ndensity = 8\ngain = -9\n{}",
        keys));
    studio.input = sine(11.37, 46, 8000);
    const Signal out = studio.listen(45);
    CAPTURE(std::string(keys));
    CHECK(rms(between(out, 25, 45, 8000)) > 0.03);
    CHECK(roughness(out) < 0.005);
  }
}

TEST_CASE("input: x reaches back over input_length") {
  // The fern's one point is in the middle, so grains hear what came in a second ago.
  Studio studio(
      "layout = 'mono'\ninput = 'tone'\n[fern]\nsample = 'input'\ninput_length = 2\nmaps = 1\ndensity = "
      "10\ngrain_length = [200, 200]");
  studio.input = sine(300, 3);
  std::ranges::copy(sine(500, 2), studio.input.begin() + kRate);
  const Signal out = studio.listen(3);
  CHECK(onset(out) == Near{kRate, 200});
  CHECK(strongest_hz(between(out, 1.1, 1.95)) == Near{300, 1});
  CHECK(strongest_hz(between(out, 2.05, 3)) == Near{500, 1});
}

TEST_CASE("input: what is not finite is silenced and a missing input is reported") {
  Studio broken("input = 'fault'\n[fern]\nsample = 'input'\ninput_length = 0");
  broken.input = sine(300, 1);
  broken.input[20000] = NAN;
  const Signal out = broken.listen(0.9);
  CHECK(rms(between(out, 0.42, 0.43)) > 0.005);
  CHECK(peak(out) < 1);

  Studio deaf("[fern]");
  CHECK(deaf.ask("/fern/sample input") == Has{"/notice /fern/sample no input is open"});
  CHECK(peak(deaf.listen(0.1)) == 0);
}

TEST_CASE("quality: with sinc, grains that are pitched far up do not alias, from a file or from the input") {
  for (const char* source : {"two.wav", "input"}) {
    for (const double ratio : {1.7, 7.3}) {
      // One tone stays in range, and the other would fold back to 13 kHz.
      Signal two = sine(3000 / ratio, 4, kRate, 0.3);
      std::ranges::transform(two, sine(35000 / ratio, 4, kRate, 0.3), two.begin(), std::plus());
      const auto alias_db = [&](const char* quality) {
        Studio studio(fmt::format(
            "layout = 'mono'\ninput = 'a'\n[fern]\npitch = [{0}, {0}]\nquality = '{1}'\ninput_length = 1",
            ratio, quality));
        studio.input = two;
        studio.files.write_sound("two.wav", two);
        studio.send(fmt::format("/fern/sample {}", source));
        studio.render(2.5);
        const Signal out = studio.listen(1);
        return decibels(band_rms(out, 5000, 24000) / band_rms(out, 2500, 3500));
      };
      CAPTURE(fmt::format("{} at {}", source, ratio));
      CHECK(alias_db("cubic") > -10);
      CHECK(alias_db("sinc") < -90);
    }
  }
}

TEST_CASE(
    "input: each of several reaches the instruments that name it, and one that is not open is called "
    "silent") {
  const std::array tones = {sine(300, 1), sine(500, 1), sine(900, 1)};
  for (const std::string keys : {"[fern]\ninput_length = 0.1\npitch = [1, 1]\ndensity = 20\nsample",
                                 "[string]\nq = 1\nbreeze = 2\nfrequency = [200, 1200]\nsource"}) {
    for (const auto& item : std::map<std::string, double>{
             {"input", 300}, {"input:1", 300}, {"Input:2", 500}, {"builtin:input:3", 900}}) {
      Studio studio(fmt::format("layout = 'mono'\ninput = 'mics'\ninputs = 3\n{} = '{}'", keys, item.first));
      for (size_t i = 0; i < tones[0].size(); ++i)
        studio.input.insert(studio.input.end(), {tones[0][i], tones[1][i], tones[2][i]});
      CHECK_MESSAGE((strongest_hz(studio.listen(0.6)) == Near{item.second, 25}), (keys + item.first));
    }
  }
  Studio studio("input = 'mics'\ninputs = 2\n[fern]\n[washi]\nsource = 'input:2'\nfrequency = 0");
  for (size_t i = 0; i < tones[0].size(); ++i) studio.input.insert(studio.input.end(), {0, tones[2][i]});
  CHECK(studio.ask("/fern/sample input:3") ==
        Has{"`input:3` is silent, as the server was started with 2 inputs"});
  CHECK(total_rms(studio.render(0.3)) == 0);
  CHECK(studio.frame("/washi/state/intensity")[0] == Near{-6, 2});
  CHECK(studio.ask("/fern/sample input:33") == Has{"input:1 to input:32"});
}

}  // namespace weft::test
