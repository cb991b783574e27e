#include "clients/washi_trainer/judge.h"

#include <fmt/format.h>
#include <torch/utils.h>

#include <numeric>

#include "clients/washi_trainer/sheets.h"

namespace weft::trainer {
namespace {

constexpr int kJudged = 512;
/// Searching every training patch is slow, so only this many samples are looked for.
constexpr int kSearched = 32;
/// A difference in mean colour of this many levels counts as much as 1 dB in the spectrum.
constexpr double kLevelsPerDb = 4;

torch::Tensor detail_of(const torch::Tensor& textures) {
  const torch::Tensor grey = textures.mean(1);
  return grey - grey.mean({1, 2}, true);
}

/// Distances between these are RMS differences: of 16 bands in dB (8 rings of the spectrum, each split into
/// across and down), and of the mean R, G and B.
torch::Tensor features(const torch::Tensor& textures) {
  constexpr int kRings = 8;
  constexpr double kRoundingNoise = 1.0 / 36;
  const int64_t side = textures.size(2);
  const torch::Tensor hann = torch::hann_window(side);
  const torch::Tensor window = torch::outer(hann, hann);
  const torch::Tensor power =
      torch::fft_fft2(detail_of(textures) * window).abs().square() / window.square().sum();
  const torch::Tensor across = torch::fft_fftfreq(side).abs().expand({side, side});
  const torch::Tensor ring = (torch::hypot(across, across.t()) * 2 * kRings).ceil();
  std::vector<torch::Tensor> bands;
  for (int i = 1; i <= kRings; ++i) {
    for (const torch::Tensor& half : {across >= across.t(), across <= across.t()}) {
      const torch::Tensor mask = ring.eq(i).logical_and(half);
      bands.push_back(10 * ((power * mask).sum({1, 2}) / mask.sum() + kRoundingNoise).log10());
    }
  }
  return torch::cat({torch::stack(bands, 1) / std::sqrt(2.0 * kRings),
                     textures.mean({2, 3}) / (kLevelsPerDb * std::sqrt(3.0))},
                    1);
}

/// To the nearest of the other set, averaged both ways, so that leaving a kind of texture out costs too.
double set_distance(const torch::Tensor& a, const torch::Tensor& b) {
  const torch::Tensor distances =
      torch::cdist(features(a).to(torch::kDouble), features(b).to(torch::kDouble));
  return (distances.amin(0).mean() + distances.amin(1).mean()).item<double>() / 2;
}

torch::Tensor unit_detail(const torch::Tensor& textures) {
  const torch::Tensor detail = detail_of(textures);
  return detail / detail.square().sum({1, 2}, true).sqrt().clamp_min(1e-3);
}

/// The mean of each texture's highest correlation with another of the set.
double sameness(const torch::Tensor& textures) {
  const torch::Tensor rows = unit_detail(textures).flatten(1);
  return rows.mm(rows.t()).fill_diagonal_(-1).amax(1).mean().item<double>();
}

/// The same with every training patch, at every place and in every mirror image.
double copying(const torch::Tensor& textures, const Photographs& photographs) {
  const int64_t side = textures.size(2);
  const torch::Tensor sought = unit_detail(textures.narrow(0, 0, kSearched));
  torch::Tensor best = torch::zeros({kSearched});
  for (const torch::Tensor& picture : photographs.training()) {
    const torch::Tensor grey = detail_of(picture.to(torch::kDouble).unsqueeze(0));
    const auto local_mean = [&](const torch::Tensor& plane) {
      return torch::avg_pool2d(torch::avg_pool2d(plane, {side, 1}, 1), {1, side}, 1);
    };
    const torch::Tensor norms =
        (local_mean(grey.square()) - local_mean(grey).square()).clamp_min(0.01).sqrt() * side;
    const std::vector<int64_t> size = {grey.size(1), grey.size(2)};
    const torch::Tensor spectrum = torch::fft_rfft2(grey.to(torch::kFloat));
    for (const torch::Tensor& mirrored : {sought, sought.flip(1), sought.flip(2), sought.flip({1, 2})}) {
      const torch::Tensor products =
          torch::fft_irfft2(spectrum * torch::fft_rfft2(mirrored, size).conj(), size);
      best = best.maximum(
          (products.narrow(1, 0, norms.size(1)).narrow(2, 0, norms.size(2)) / norms.to(torch::kFloat))
              .amax({1, 2}));
    }
  }
  return best.mean().item<double>();
}

double rms_difference(const torch::Tensor& a, const torch::Tensor& b) {
  return (a - b).square().flatten(-3).mean(-1).sqrt().mean().item<double>();
}

}  // namespace

std::string judge(Gan& gan, const Photographs& photographs) {
  const torch::Tensor held_out = photographs.patches(Photographs::Part::kHeldOut, kJudged, Random(1));
  const torch::Tensor training = photographs.patches(Photographs::Part::kTraining, kJudged, Random(2));
  const torch::Tensor points = Gan::points(kJudged, 3);
  const torch::Tensor samples = gan.generate(points);
  const torch::Tensor untrained = Gan(gan.recipe, training).generate(points);
  std::vector<torch::Tensor> shuffled;
  for (const torch::Tensor& patch : training.flatten(2).unbind())
    shuffled.push_back(patch.index_select(1, torch::randperm(patch.size(1))));

  std::string table = fmt::format("{:<22}{:>10}{:>10}{:>10}\n", "", "distance", "sameness", "copying");
  const auto add = [&](const char* name, const torch::Tensor& textures) {
    table += fmt::format("{:<22}{:>10.2f}{:>10.2f}{:>10.2f}\n", name, set_distance(textures, held_out),
                         sameness(textures), copying(textures, photographs));
  };
  add("samples", samples);
  add("untrained", untrained);
  add("colour-matched noise", torch::stack(shuffled).view_as(training));
  add("training patches", training);
  add("held-out patches", photographs.patches(Photographs::Part::kHeldOut, kJudged, Random(4)));

  const Walk walk;
  std::vector<int> picks(kSearched);
  std::iota(picks.begin(), picks.end(), 1);
  const torch::Tensor rows = sequences(gan, picks, walk).unflatten(0, {kSearched, walk.length});
  return table +
         fmt::format("RMS levels between neighbours in a sequence: {:.1f}; between random samples: {:.1f}\n",
                     rms_difference(rows.narrow(1, 1, walk.length - 1), rows.narrow(1, 0, walk.length - 1)),
                     rms_difference(samples, samples.roll(1, 0)));
}

}  // namespace weft::trainer
