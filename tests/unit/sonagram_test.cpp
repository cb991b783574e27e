#include "base/random.h"
#include "instruments/sonagram/layers.h"
#include "support/studio.h"

namespace weft::test {
namespace {

const Words kSonagramModes = {"split", "sines", "iterative"};

/// A picture of 200 x 101 that lasts a second, with rows 40 Hz apart from 400 Hz.
struct PictureStudio : Studio {
  template <typename Painter>
  PictureStudio(const std::string& keys, Painter paint) : Studio("layout = 'mono'") {
    files.write_png("picture.png", 200, 101, [&](int x, int y) { return grey(paint(x, 100 - y) ? 255 : 0); });
    offline.scenes.play(
        parse_scene("[sonagram]\nimage = 'picture.png'\ngain = 0\nduration = 1\nfrequency = [400, "
                    "4400]\naxis = 'linear'\n" +
                        keys,
                    "easel", "."));
  }
};

/// How well the amplitudes of a sonagram of `out`, which spans `picture` from 0 Hz to 6 kHz, follow the
/// picture's, both in 64 x 64 cells.
double similarity(const Signal& out, const Plane& picture) {
  constexpr int kCells = 64;
  Floats drawn(size_t{kCells} * kCells);
  Floats measured(drawn.size());
  for (int column = 0; column < picture.columns(); ++column) {
    for (int row = 0; row < picture.rows(); ++row) {
      drawn[column * kCells / picture.columns() * kCells + row * kCells / picture.rows()] +=
          picture[column][row] * picture[column][row];
    }
  }
  for (size_t start = 0; start + 2048 <= out.size(); start += 256) {
    const std::vector<double> power = power_spectrum(Samples(out).subspan(start, 2048));
    for (size_t bin = 0; bin < 256; ++bin)
      measured[(start + 1024) * kCells / out.size() * kCells + bin / 4] += static_cast<float>(power[bin]);
  }
  for (Floats* cells : {&drawn, &measured}) {
    *cells = {cells->begin() + kCells, cells->end() - kCells};  // the edges are not covered as often
    for (float& cell : *cells) cell = std::sqrt(cell);
  }
  return correlation(drawn, measured);
}

double similarity_of(const fs::path& image, const std::string& keys) {
  Studio studio(
      fmt::format("layout = 'mono'\n[sonagram]\nimage = '{}'\naxis = 'linear'\nfrequency = [10, "
                  "5980]\nduration = 4.096\n{}",
                  image.string(), keys));
  const AssetPtr picture = image_format().load({image, kRate});
  const double result = similarity(studio.listen(4.096),
                                   sonagram::amplitudes_of(static_cast<const Image&>(*picture), 3, false));
  MESSAGE(fmt::format("{} {:?}: {:.3f}", image.filename().string(), keys, result));
  return result;
}

}  // namespace

TEST_CASE("sonagram: a horizontal line is a steady tone at its row's frequency in every mode") {
  for (const std::string& mode : kSonagramModes) {
    PictureStudio studio(fmt::format("mode = '{}'", mode), [](int, int row) { return row == 30; });
    const Signal out = studio.listen(1.5);
    CAPTURE(mode);
    const bool exact = mode != "iterative";
    CHECK(strongest_hz(out) == Near{1600, exact ? 0.05 : 20});
    CHECK(band_rms(out, 1540, 1660) / band_rms(out, 0, 24000) > 0.99);
    for (int tenth = 1; tenth < 15; ++tenth) {
      CHECK(rms(between(out, tenth / 10.0, (tenth + 1) / 10.0)) * std::sqrt(2) ==
            Near{0.3, exact ? 0.001 : 0.04});
    }
  }
}

TEST_CASE("sonagram: a thick line is one tone and a log axis has equal ratios") {
  PictureStudio studio("", [](int, int row) { return std::abs(row - 50) <= 1; });
  studio.send("/sonagram/axis log");
  const Signal out = studio.listen(0.5);
  CHECK(amplitude_at(out, std::sqrt(400 * 4400)) == Near{0.3, 0.003});
}

TEST_CASE("sonagram: a vertical line is a click within 5 ms of its place at any speed") {
  for (const auto& [speed, seconds] :
       {std::pair{1.0, 0.3025}, {-1.0, 0.6975}, {4.0, 0.3025 / 4}, {0.5, 0.605}}) {
    PictureStudio studio(fmt::format("speed = {}\nloop = false", speed),
                         [](int column, int) { return column == 60; });
    const Signal out = studio.listen(1);
    CHECK(onset(out, 0.999 * peak(out)) / 48000.0 == Near{seconds, 0.0001});
    CHECK(peak(out) > 0.3);
    const auto energy = [](Samples samples) {
      return std::pow(rms(samples), 2) * static_cast<double>(samples.size());
    };
    CHECK(energy(between(out, seconds - 0.002, seconds + 0.002)) > 0.97 * energy(out));
  }
  for (const std::string& mode : kSonagramModes) {
    const Signal out = PictureStudio(fmt::format("mode = '{}'", mode), [](int column, int) {
                         return column == 60;
                       }).listen(1);
    double moment = 0;
    for (size_t i = 0; i < out.size(); ++i) moment += static_cast<double>(i) * out[i] * out[i];
    CHECK_MESSAGE(moment / std::pow(rms(out) * kRate, 2) == (Near{0.3025, 0.005}), mode);
  }
  PictureStudio edge("", [](int column, int) { return column == 0; });
  const Signal laps = edge.listen(2.1);
  for (const size_t lap : {0, 1, 2}) CHECK(laps[lap * kRate + 120] > 0.3);
}

TEST_CASE("sonagram: the three parts add up to the picture and mix balances them") {
  Random random(1);
  Plane picture(90, 70);
  for (int column = 0; column < 90; ++column)
    std::ranges::generate(picture[column], [&] { return std::pow(random.uniform(), 4.0F); });
  const sonagram::Components components = sonagram::split_picture(picture);
  double worst = 0;
  for (int i = 0; i < 90 * 70; ++i) {
    const auto at = [&](const Plane& plane) { return plane[i / 70][i % 70]; };
    worst = std::max<double>(
        worst, std::abs(std::abs(at(components.horizontal)) + std::abs(at(components.vertical)) +
                        std::abs(at(components.residual)) - at(picture)));
  }
  CHECK(worst < 1e-6);

  // A line, a stroke at 0.1 s, and a block from 0.4 s up high.
  const auto solo = [](const char* mix) {
    return PictureStudio(
               fmt::format("mix = [{}]", mix),
               [](int x, int row) { return row == 5 || x == 20 || (x >= 80 && x < 180 && row > 40); })
        .listen(1);
  };
  const Signal sines = solo("1, 0, 0");
  const Signal clicks = solo("0, 1, 0");
  const Signal noise = solo("0, 0, 1");
  CHECK(strongest_hz(between(sines, 0.15, 0.35)) == Near{600, 0.1});
  CHECK(peak(between(clicks, 0.1, 0.105)) > 0.1);
  CHECK(peak(between(clicks, 0.15, 0.35)) == 0);
  CHECK(peak(between(noise, 0.15, 0.35)) == 0);
  CHECK(band_rms(between(noise, 0.5, 0.8), 2000, 4500) > 0.1);
}

TEST_CASE("sonagram: it is frozen and reversed and transposed and moved as it plays") {
  for (const std::string& mode : kSonagramModes) {
    PictureStudio studio(fmt::format("mode = '{}'", mode),
                         [](int column, int row) { return row == (column < 100 ? 15 : 40); });
    CAPTURE(mode);
    const auto pitch_after = [&](const std::string& lines, double seconds) {
      studio.send(lines);
      studio.render(seconds);
      const Signal out = studio.listen(0.15);
      CHECK(rms(out) == Near{0.2, 0.05});
      return strongest_hz(out);
    };
    CHECK(pitch_after("/sonagram/position 0.7\n/sonagram/speed 0", 1) == Near{2000, 25});
    CHECK(studio.frame("/sonagram/state/playhead") == Floats{0.7F});
    CHECK(studio.frame("/sonagram/state/column").at(40) == 1);
    CHECK(pitch_after("/sonagram/transpose 7", 0.1) == Near{2996.6, 35});
    CHECK(pitch_after("/sonagram/transpose -12\n/sonagram/speed -1", 0.3) == Near{500, 12});
    studio.send("/sonagram/loop 0");
    studio.render(0.4);
    CHECK(peak(studio.listen(0.1)) == 0);
  }
}

TEST_CASE("sonagram: what is transposed past Nyquist does not alias") {
  for (const std::string& mode : kSonagramModes) {
    PictureStudio studio(fmt::format("mode = '{}'\ntranspose = 24", mode),
                         [](int, int row) { return row == 100; });
    studio.send("/sonagram/frequency 400 9000");
    CHECK(peak(studio.listen(0.3)) < 1e-3);
  }
}

TEST_CASE("sonagram: on a scale the rows are its degrees") {
  PictureStudio tall("mode = 'sines'\nscale = 'fifths'", [](int, int row) { return row > 30 && row < 40; });
  CHECK(strongest_hz(tall.listen(0.3)) == Near{800, 0.05});  // of 400 600 800 1200 1600 2400 3200, the third
  tall.files.write_png("four.png", 1, 4, [](int, int y) { return grey(y == 0 ? 255 : 0); });
  tall.send("/sonagram/image four.png");
  tall.render(0.05);
  CHECK(strongest_hz(tall.listen(0.3)) == Near{1200, 0.05});
}

TEST_CASE("sonagram: the old picture plays on while a new one is analysed and progress is reported") {
  PictureStudio studio("mode = 'iterative'", [](int, int row) { return row == 30; });
  studio.post(bundle({}, {message("/sonagram/iterations 500"), message("/sonagram/duration 30")}));
  CHECK(strongest_hz(studio.listen(0.6)) == Near{1600, 20});
  const Replies replies = studio.caller->take();
  CHECK(replies.at_address("/progress").size() == 2);
  CHECK(replies.at_address("/done").empty());
}

TEST_CASE("sonagram: the output's sonagram is like the picture and iterating makes it more so") {
  Folder folder;
  const std::string image = folder.write_png("blots.png", 256, 256, [](int x, int y) {
    return grey(static_cast<int>(128 + 127 * std::sin(x * 0.11 + 3 * std::sin(y * 0.05)) *
                                           std::sin(y * 0.13 + x * 0.02)));
  });
  CHECK(similarity_of(image, "mode = 'split'") > 0.85);
  CHECK(similarity_of(image, "mode = 'sines'") > 0.85);
  const double first = similarity_of(image, "mode = 'iterative'\niterations = 0");
  CHECK(1 - similarity_of(image, "mode = 'iterative'") < 0.7 * (1 - first));
}

TEST_CASE("sonagram: brick and grass and gravel play in every mode and as terrains") {
  const auto media = real_media();
  if (!media) return;
  for (const char* name : {"brick.png", "grass.png", "gravel.png"}) {
    const fs::path image = *media / "textures" / name;
    for (const std::string& mode : kSonagramModes)
      CHECK(similarity_of(image, fmt::format("mode = '{}'", mode)) > 0.6);
    Studio studio(fmt::format("layout = 'mono'\n[scratcher]\nterrain = '{}'\nradius = 0.1", image.string()));
    const Signal out = studio.listen(0.5);
    CHECK(rms(out) > 0.005);
    CHECK(std::remainder(strongest_hz(out), 110) == Near{0, 0.1});
  }
}

}  // namespace weft::test
