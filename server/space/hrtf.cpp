#include "space/hrtf.h"

#include <mysofa.h>
#include <soxr.h>

#include <algorithm>
#include <bit>
#include <memory>
#include <numeric>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"
#include "dsp/fft.h"

namespace weft {
namespace {

using Sofa = std::unique_ptr<MYSOFA_HRTF, void (*)(MYSOFA_HRTF*)>;

Sofa open_sofa(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, limits::kMaxSofaBytes);
  int error = 0;
  Sofa sofa(bytes.starts_with("\x89HDF") ? mysofa_load_data(bytes.data(), bytes.size(), &error) : nullptr,
            mysofa_free);
  if (!sofa || error != MYSOFA_OK)
    throw Refusal(Fault::kFile, "{} is not a SOFA file, or is damaged", path.string());
  if (mysofa_check(sofa.get()) != MYSOFA_OK || sofa->DataIR.elements != uint64_t{2} * sofa->M * sofa->N ||
      sofa->M == 0 || sofa->SourcePosition.elements != 3 * sofa->M || sofa->DataSamplingRate.elements == 0) {
    const char* convention = mysofa_getAttribute(sofa->attributes, std::string("SOFAConventions").data());
    throw Refusal(Fault::kFile,
                  "{} is of the convention '{}' with {} receivers; Weft plays well-formed "
                  "SimpleFreeFieldHRIR for two ears",
                  path.string(), printable(convention != nullptr ? convention : "", 60), sofa->R);
  }
  mysofa_tocartesian(sofa.get());
  return sofa;
}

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

Hrtf::Hrtf(const std::filesystem::path& sofa_file, const std::vector<Vector>& directions) {
  const Sofa sofa = open_sofa(sofa_file);
  measured_rate_hz_ = sofa->DataSamplingRate.values[0];
  if (!(measured_rate_hz_ >= limits::kMinSampleRate && measured_rate_hz_ <= limits::kMaxSampleRate)) {
    throw Refusal(Fault::kFile, "{} has a sample rate of {:g} Hz", sofa_file.string(), measured_rate_hz_);
  }
  for (const Vector& wanted : directions) {
    size_t nearest = 0;
    double closest = -2;
    for (size_t m = 0; m < sofa->M; ++m) {
      const float* position = sofa->SourcePosition.values + 3 * m;
      const double closeness = Vector{position[0], position[1], position[2]}.unit().dot(wanted);
      if (closeness > closest) std::tie(nearest, closest) = std::pair(m, closeness);
    }
    EarResponses& ears = measured_.emplace_back();
    for (size_t ear = 0; ear < 2; ++ear) {
      const size_t index = 2 * nearest + ear;
      const MYSOFA_ARRAY& delays = sofa->DataDelay;  // one pair for all, or one for each
      const double delay = delays.elements > 0 ? std::max(delays.values[index % delays.elements], 0.0F) : 0;
      if (!((delay + sofa->N) / measured_rate_hz_ <= limits::kMaxHrirSeconds)) {
        throw Refusal(Fault::kLimit, "{} holds room responses; Weft plays up to {:g} s of each",
                      sofa_file.string(), limits::kMaxHrirSeconds);
      }
      ears[ear].resize(std::lround(delay));
      for (const float tap : std::span(sofa->DataIR.values + index * sofa->N, sofa->N))
        ears[ear].push_back(std::abs(tap) < 1e6F ? tap : 0);
    }
  }
}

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
