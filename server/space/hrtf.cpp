#include "space/hrtf.h"

#include <soxr.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "dsp/fft.h"

namespace weft {
namespace {

/// Calls `visit` for both ears of every direction.
template <typename Visitor>
void for_each_ear(std::vector<EarResponses>& hrirs, Visitor visit) {
  for (EarResponses& ears : hrirs) std::for_each(ears.begin(), ears.end(), visit);
}

/// The minimum-phase filter that flattens `power`, smoothed over a third of an octave.
std::vector<Complex> flattening_filter(const std::vector<double>& power, RealFft& fft, double sample_rate) {
  // Outside this range a measurement says more about its speaker than about the head.
  constexpr double kLowestHz = 150;
  constexpr double kHighestHz = 16000;
  const size_t size = 2 * (power.size() - 1);
  const double floor = std::max(*std::max_element(power.begin(), power.end()) * 1e-4, 1e-30);
  std::vector<Complex> bins(power.size());
  for (size_t k = 0; k < bins.size(); ++k) {
    const double centre = std::clamp(static_cast<double>(k), kLowestHz * size / sample_rate,
                                     std::min(kHighestHz / sample_rate, 0.42) * size);
    const auto first = power.begin() + std::lround(centre / 1.12);
    const auto last = power.begin() + std::lround(centre * 1.12) + 1;
    bins[k] = static_cast<float>(
        -std::log(std::accumulate(first, last, 0.0) / static_cast<double>(last - first) + floor) / 2);
  }
  // Folding the cepstrum onto positive time gives the minimum phase.
  std::vector<float> cepstrum(size);
  fft.inverse(bins, cepstrum);
  for (size_t i = 0; i < size; ++i)
    cepstrum[i] *= static_cast<float>(i < size / 2 ? 2 - (i == 0) : 0) / static_cast<float>(size);
  fft.forward(cepstrum, bins);
  for (Complex& bin : bins) bin = std::exp(bin);
  return bins;
}

void equalise(std::vector<EarResponses>& hrirs, double sample_rate) {
  size_t size = 1024;
  for_each_ear(hrirs,
               [&](const std::vector<float>& ear) { size = std::max(size, std::bit_ceil(2 * ear.size())); });
  RealFft fft(static_cast<int>(size));
  std::vector<Complex> bins(size / 2 + 1);
  std::vector<double> power(bins.size());
  for_each_ear(hrirs, [&](std::vector<float>& ear) {
    ear.resize(size);
    fft.forward(ear, bins);
    for (size_t k = 0; k < bins.size(); ++k)
      power[k] += std::norm(bins[k]) / static_cast<double>(hrirs.size());
  });
  const std::vector<Complex> filter = flattening_filter(power, fft, sample_rate);
  for_each_ear(hrirs, [&](std::vector<float>& ear) {
    fft.forward(ear, bins);
    for (size_t k = 0; k < bins.size(); ++k) bins[k] *= filter[k] / static_cast<float>(size);
    fft.inverse(bins, ear);
  });
}

/// Trims the start and the end, which hold almost none of the energy, by the same amounts in every response.
void trim_ends(std::vector<EarResponses>& hrirs) {
  std::vector<double> energy(hrirs[0][0].size());
  for_each_ear(hrirs, [&](const std::vector<float>& ear) {
    for (size_t i = 0; i < ear.size(); ++i) energy[i] += ear[i] * ear[i];
  });
  std::partial_sum(energy.begin(), energy.end(), energy.begin());
  const auto index_at_energy = [&](double fraction) {
    return std::lower_bound(energy.begin(), energy.end(), fraction * energy.back()) - energy.begin();
  };
  for_each_ear(hrirs, [&](std::vector<float>& ear) {
    ear = {ear.begin() + index_at_energy(1e-5), ear.begin() + index_at_energy(1 - 1e-4) + 1};
  });
}

}  // namespace

std::vector<EarResponses> Hrtf::responses(double sample_rate) const {
  std::vector<EarResponses> hrirs = measured_;
  for_each_ear(hrirs, [&](std::vector<float>& ear) {
    std::vector<float> resampled(
        static_cast<size_t>(static_cast<double>(ear.size()) * sample_rate / measured_rate_hz_) + 1);
    soxr_oneshot(measured_rate_hz_, sample_rate, 1, ear.data(), ear.size(), nullptr, resampled.data(),
                 resampled.size(), nullptr, nullptr, nullptr, nullptr);
    ear = std::move(resampled);
  });
  equalise(hrirs, sample_rate);
  trim_ends(hrirs);
  return hrirs;
}

}  // namespace weft
