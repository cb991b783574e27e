#include "clients/washi_trainer/fibres.h"

#include <algorithm>
#include <cmath>

#include "base/random.h"
#include "base/units.h"

namespace weft::trainer {
namespace {

constexpr int kPaperSide = 384;

/// Unbleached, straw, persimmon, madder, plum, indigo, pale indigo and tea green.
constexpr std::array<std::array<float, 3>, 8> kDyes = {{{214, 202, 178},
                                                        {212, 172, 96},
                                                        {204, 116, 62},
                                                        {170, 62, 70},
                                                        {116, 70, 124},
                                                        {48, 72, 134},
                                                        {92, 146, 178},
                                                        {112, 146, 96}}};

/// Adds a thread that bends as it goes, and wraps round the sheet.
void lay_fibre(std::vector<float>& thickness, Random& random, float length, float radius, float weight) {
  constexpr float kStep = 0.5;
  float x = kPaperSide * random.uniform();
  float y = kPaperSide * random.uniform();
  float heading = static_cast<float>(kPi) * random.bipolar();
  float bend = 0;
  const int reach = static_cast<int>(2 * radius) + 1;
  const auto steps = static_cast<int>(length / kStep);
  for (int step = 0; step < steps; ++step) {
    bend = 0.97F * bend + 0.006F * random.bipolar();
    heading += bend;
    x = std::fmod(x + kStep * std::cos(heading) + kPaperSide, kPaperSide);
    y = std::fmod(y + kStep * std::sin(heading) + kPaperSide, kPaperSide);
    const auto taper = static_cast<float>(std::sqrt(std::sin(kPi * (step + 0.5) / steps)));
    for (int row = static_cast<int>(y) - reach; row <= static_cast<int>(y) + reach; ++row) {
      for (int column = static_cast<int>(x) - reach; column <= static_cast<int>(x) + reach; ++column) {
        const float distance =
            std::hypot(static_cast<float>(column) - x, static_cast<float>(row) - y) / radius;
        thickness[(row + kPaperSide) % kPaperSide * kPaperSide + (column + kPaperSide) % kPaperSide] +=
            weight * taper * kStep / radius * std::exp(-distance * distance);
      }
    }
  }
}

}  // namespace

Picture fibre_paper(int number, uint64_t seed) {
  struct Kind {
    int count;
    float length, radius, weight;
  };
  // Clouds of pulp, short fibres, long ones, and strands of bark.
  constexpr std::array<Kind, 4> kKinds = {
      {{260, 24, 9, 0.05F}, {4200, 18, 0.6F, 0.05F}, {240, 90, 0.7F, 0.2F}, {46, 170, 1.3F, 0.42F}}};
  Random random(seed, number);
  std::vector<float> thickness(size_t{kPaperSide} * kPaperSide);
  for (const Kind& kind : kKinds) {
    for (int i = 0; i < kind.count; ++i) {
      const float size = 0.5F + random.uniform();
      lay_fibre(thickness, random, kind.length * size, kind.radius, kind.weight * size);
    }
  }
  // Thick fibres take less dye.
  constexpr std::array<float, 3> kBare = {255, 250, 236};
  Picture paper{kPaperSide, kPaperSide, std::vector<Rgb>(thickness.size())};
  for (size_t i = 0; i < thickness.size(); ++i) {
    for (int c = 0; c < 3; ++c)
      paper.pixels[i][c] = static_cast<uint8_t>(
          mix(kBare[c], 0.85F * kDyes[number % kDyes.size()][c], std::exp(-thickness[i])));
  }
  return paper;
}

}  // namespace weft::trainer
