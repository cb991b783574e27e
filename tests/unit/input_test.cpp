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

}  // namespace weft::test
