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

}  // namespace weft::test
