#include <algorithm>
#include <cmath>

#include "base/units.h"
#include "media/builtin.h"
#include "media/image.h"

namespace weft {
namespace {

// Seven octaves from 55 Hz on a logarithmic axis, with six rows to the semitone.
constexpr int kScoreColumns = 768;
constexpr int kScoreRows = 7 * 72 + 1;

/// Accumulates amplitudes. A pixel's brightness is their cube root, which the sonagram's default `contrast`
/// of 3 undoes.
class ScoreCanvas {
 public:
  void add(int column, int row, double amplitude) {
    if (row < kScoreRows)
      amplitudes_[(kScoreRows - 1 - row) * kScoreColumns + column % kScoreColumns] +=
          static_cast<float>(amplitude);
  }

  /// A broadband attack, then harmonics that decay.
  void add_struck_note(int column, int semitone, double strength) {
    for (int row = 6 * semitone; row < kScoreRows; ++row) add(column, row, 0.035 * strength);
    for (int harmonic = 1; harmonic <= 5; ++harmonic) {
      const auto row = static_cast<int>(std::lround(6 * semitone + 72 * std::log2(harmonic)));
      for (int age = 0; age < 300; ++age)
        add(column + age, row, strength * std::exp(-age * std::sqrt(harmonic) / 55) / (harmonic * harmonic));
    }
  }

  /// A note that swells and fades.
  void add_bowed_note(int column, int length, int semitone, double strength) {
    for (int i = 0; i < length; ++i)
      add(column + i, 6 * semitone, strength * std::pow(std::sin(kPi * i / length), 2));
  }

  /// A patch of noise that swells, fades and rises in pitch.
  void add_noise_patch(int column, int length, int low_row, int height) {
    for (int i = 0; i < length; ++i) {
      for (int j = 0; j < height; ++j) {
        add(column + i, low_row + j + i / 4,
            0.02 * std::pow(std::sin(kPi * i / length) * std::sin(kPi * j / height), 2));
      }
    }
  }

  [[nodiscard]] AssetPtr picture() const {
    std::vector<Rgb> pixels(amplitudes_.size());
    for (size_t i = 0; i < pixels.size(); ++i)
      pixels[i].fill(static_cast<uint8_t>(255 * std::cbrt(std::min(amplitudes_[i], 1.0F))));
    return std::make_shared<Image>(kScoreColumns, kScoreRows, std::move(pixels));
  }

 private:
  std::vector<float> amplitudes_ = std::vector<float>(size_t{kScoreColumns} * kScoreRows);
};

}  // namespace

AssetPtr make_score_picture(double /*sample_rate*/) {
  ScoreCanvas canvas;
  for (const auto& [column, semitone] : {std::pair{0, 36},
                                         {48, 43},
                                         {96, 46},
                                         {176, 48},
                                         {208, 43},
                                         {304, 39},
                                         {384, 41},
                                         {432, 46},
                                         {480, 51},
                                         {560, 48},
                                         {592, 43},
                                         {688, 34}}) {
    canvas.add_struck_note(column, semitone, column % 96 == 0 ? 0.9 : 0.6);
  }
  for (const auto& [column, root] : {std::pair{672, 12}, {288, 8}}) {
    for (const int interval : {0, 7, 12, 19})
      canvas.add_bowed_note(column, 576, root + interval, 0.3 - 0.01 * interval);
  }
  canvas.add_noise_patch(200, 190, 300, 110);
  canvas.add_noise_patch(590, 170, 240, 140);
  return canvas.picture();
}

}  // namespace weft
