#include "space/hrtf_fit.h"

#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "space/frequency_grid.h"

namespace weft {
namespace {

/// Above this the interaural delay turns the phase no further, or neighbouring speakers would cancel.
constexpr double kDelayLimitHz = 1800;
/// Room before the earliest response, for what rings ahead of it.
constexpr double kLeadSeconds = 0.0005;

Curve power_of(const Spectrum& spectrum) {
  Curve power(spectrum.size());
  std::ranges::transform(spectrum, power.begin(), power_of_bin);
  return power;
}

/// What is kept of the two responses to one direction.
struct EarCues {
  std::array<Curve, 2> power;
  double delay_seconds = 0;  ///< of the right ear behind the left
};

std::vector<EarCues> cues_of(const Hrtf& hrtf, FrequencyGrid& grid) {
  std::vector<EarCues> cues;
  for (const EarResponses& ears : hrtf.responses) {
    const Spectrum left = grid.spectrum_of(ears[0]);
    const Spectrum right = grid.spectrum_of(ears[1]);
    cues.push_back({{power_of(left), power_of(right)}, grid.interaural_delay(left, right)});
  }
  return cues;
}

/// A mean of `cues`, weighted by the inverse fourth power of the distance from `direction`. It is the
/// measurement where there is one, and bridges gaps of any size smoothly.
EarCues interpolate_cues(const std::vector<EarCues>& cues, const std::vector<Vector>& directions,
                         const Vector& direction) {
  std::vector<double> weights;
  for (const Vector& other : directions) {
    const double distance = 1 + 1e-6 - other.dot(direction);  // half the square of the chord
    weights.push_back(1 / (distance * distance));
  }
  const double negligible = std::ranges::max(weights) / 20;
  for (double& weight : weights) weight = std::max(weight - negligible, 0.0);
  const double total = std::reduce(weights.begin(), weights.end());
  const size_t bins = cues[0].power[0].size();
  EarCues mean{{Curve(bins), Curve(bins)}};
  for (size_t i = 0; i < cues.size(); ++i) {
    const auto weight = static_cast<float>(weights[i] / total);
    if (weight == 0) continue;
    mean.delay_seconds += weight * cues[i].delay_seconds;
    for (size_t ear = 0; ear < 2; ++ear) {
      for (size_t k = 0; k < bins; ++k) mean.power[ear][k] += weight * cues[i].power[ear][k];
    }
  }
  return mean;
}

/// Adds interpolated cues wherever nothing was measured, so that the fit leaves no holes there either.
void fill_gaps(std::vector<EarCues>& cues, std::vector<Vector>& directions) {
  constexpr int kSpiralPoints = 500;
  const double nearest = std::cos(radians(9));
  const std::vector<Vector> measured = directions;
  std::vector<EarCues> added;
  for (int i = 0; i < kSpiralPoints; ++i) {
    const double elevation_deg = std::asin(2 * (i + 0.5) / kSpiralPoints - 1) * 180 / kPi;
    const Vector point =
        Vector::toward({137.508F * static_cast<float>(i), static_cast<float>(elevation_deg)});
    // Mirrored, so that a symmetrical set stays so.
    if (point.y < 0) continue;
    for (const Vector& direction : {point, Vector{point.x, -point.y, point.z}}) {
      if (std::ranges::any_of(measured, [&](const Vector& other) { return other.dot(direction) > nearest; }))
        continue;
      added.push_back(interpolate_cues(cues, measured, direction));
      directions.push_back(direction);
    }
  }
  std::ranges::move(added, std::back_inserter(cues));
}

/// Divides out the mean power of all the measurements, smoothed over a third of an octave, and makes the bass
/// flat.
void equalise_diffuse_field(std::vector<EarCues>& measurements, const FrequencyGrid& grid) {
  /// Deeper notches would only make the filters ring for longer.
  constexpr double kNotchFloor = 1e-5;
  Curve mean(grid.bins());
  for (const EarCues& cues : measurements) {
    for (size_t k = 0; k < mean.size(); ++k)
      mean[k] += (cues.power[0][k] + cues.power[1][k]) / static_cast<float>(measurements.size());
  }
  const double floor = std::max(std::ranges::max(mean) * 1e-4, 1e-30);
  mean = grid.smoothed(mean, [](double /*hz*/) { return 1.12; });
  const double highest_hz = std::min(kTrebleHz, 0.84 * grid.hz_of(grid.bins() - 1));
  Curve factors;
  Curve offsets;
  for (size_t k = 0; k < mean.size(); ++k) {
    const double hz = std::clamp(grid.hz_of(k), kBassHz, highest_hz);
    const double measured_share = (1 - std::cos(kPi * std::min(hz / kBassHz - 1, 1.0))) / 2;
    factors.push_back(static_cast<float>(measured_share / (mean[grid.bin_at(hz)] + floor)));
    offsets.push_back(static_cast<float>((1 - measured_share) / 2 + kNotchFloor));
  }
  for (EarCues& cues : measurements) {
    for (Curve& power : cues.power) {
      for (size_t k = 0; k < power.size(); ++k) power[k] = power[k] * factors[k] + offsets[k];
    }
  }
}

/// The pinna's notches move with direction, and would swing neighbours' minimum phases apart. This smooths
/// them away, over up to an octave to either side. It keeps the finer ripple of echoes, so that those stay
/// behind the direct sound.
Curve without_notches(const Curve& power, const FrequencyGrid& grid) {
  Curve result = grid.smoothed(power, [](double hz) { return 1 + std::min(hz / 8000, 1.0); });
  const Curve without_ripple =
      grid.smoothed(power, [](double hz) { return 1 + 0.06 * std::min(hz / 8000, 1.0); });
  for (size_t k = 0; k < result.size(); ++k) result[k] *= power[k] / without_ripple[k];
  return result;
}

/// The all-pass spectrum that gives each ear, and each speaker, its phase. That is the minimum phase for its
/// power, and half of the delay that is then still missing between the ears.
std::array<std::vector<Spectrum>, 2> design_phases(const std::vector<EarCues>& speakers,
                                                   FrequencyGrid& grid) {
  std::array<std::vector<Spectrum>, 2> phases;
  std::vector<double> delays;
  double common_delay = 0;
  for (const auto& [power, delay] : speakers) {
    for (size_t ear = 0; ear < 2; ++ear)
      phases[ear].push_back(grid.minimum_phase(without_notches(power[ear], grid)));
    delays.push_back(delay - grid.interaural_delay(phases[0].back(), phases[1].back()));
    common_delay = std::max(common_delay, kLeadSeconds + std::abs(delays.back()) / 2);
  }
  for (size_t k = 0; k < grid.bins(); ++k) {
    const double hz = grid.hz_of(k);
    const double limited_hz = hz / std::pow(1 + std::pow(hz / kDelayLimitHz, 6), 1.0 / 6);
    const auto common = Complex(std::polar(1.0, -2 * kPi * hz * common_delay));
    for (size_t s = 0; s < speakers.size(); ++s) {
      const Complex advance = std::polar(1.0F, static_cast<float>(kPi * limited_hz * delays[s]));
      phases[0][s][k] = complex_product(phases[0][s][k], complex_product(common, advance));
      phases[1][s][k] = complex_product(phases[1][s][k], complex_product(common, std::conj(advance)));
    }
  }
  return phases;
}

/// One measurement at one ear.
struct FitTarget {
  Taps taps;
  Curve amplitudes;  ///< in third octaves
  float weight;
};

/// The gain for each speaker and third octave that brings the panned `spectra` closest to `targets`.
std::vector<Curve> fit_band_gains(const std::vector<Spectrum>& spectra, const std::vector<FitTarget>& targets,
                                  const FrequencyGrid& grid) {
  constexpr int kIterations = 10;
  /// The cost of an error e, in nepers, has the slope e + e^5 / kKnee^4, so the largest errors count most.
  constexpr float kKnee = 0.2F;
  /// Holds back a speaker that few measurements depend on.
  constexpr float kRegularisation = 0.1F;
  /// Neighbours move together, so each one's curvature is overstated. Steps below twice the size converge.
  constexpr float kOverRelaxation = 1.5F;
  const size_t bands = grid.bands();
  std::vector<Curve> own;
  own.reserve(spectra.size());
  for (const Spectrum& spectrum : spectra) own.push_back(grid.band_amplitudes(power_of(spectrum)));

  // Phases change little with the gains. So find once how much the speakers cancel in each direction, and
  // from then on add only their amplitudes.
  std::vector<Curve> scales;
  for (const auto& [taps, amplitudes, weight] : targets) {
    Spectrum mixed(grid.bins());
    Curve in_phase(bands);
    taps.for_each([&](int speaker, float gain) {
      for (size_t k = 0; k < mixed.size(); ++k) mixed[k] += gain * spectra[speaker][k];
      for (size_t band = 0; band < bands; ++band) in_phase[band] += gain * own[speaker][band];
    });
    Curve& scale = scales.emplace_back(grid.band_amplitudes(power_of(mixed)));
    for (size_t band = 0; band < bands; ++band) scale[band] /= in_phase[band] * amplitudes[band];
  }

  // Newton's method on the logarithm of each gain
  std::vector<Curve> gains(spectra.size(), Curve(bands));
  for (size_t band = 0; band < bands; ++band) {
    Curve amplitudes(spectra.size());
    for (size_t s = 0; s < spectra.size(); ++s) amplitudes[s] = own[s][band];
    for (int iteration = 0; iteration < kIterations; ++iteration) {
      Curve slopes(spectra.size());
      Curve curvatures(spectra.size(), kRegularisation);
      for (size_t t = 0; t < targets.size(); ++t) {
        const Taps& taps = targets[t].taps;
        float sum = 0;
        for (int i = 0; i < taps.count; ++i) sum += taps.gain[i] * amplitudes[taps.channel[i]];
        const float error = std::log(sum * scales[t][band]);
        const float excess = error * error * error * error / (kKnee * kKnee * kKnee * kKnee);
        for (int i = 0; i < taps.count; ++i) {
          const float share = taps.gain[i] * amplitudes[taps.channel[i]] / sum;
          slopes[taps.channel[i]] += targets[t].weight * share * error * (1 + excess);
          curvatures[taps.channel[i]] += targets[t].weight * share * (1 + 5 * excess);
        }
      }
      for (size_t s = 0; s < spectra.size(); ++s) {
        const float slope = slopes[s] + kRegularisation * std::log(amplitudes[s] / own[s][band]);
        amplitudes[s] *= std::exp(-kOverRelaxation * slope / curvatures[s]);
      }
    }
    for (size_t s = 0; s < spectra.size(); ++s) gains[s][band] = amplitudes[s] / own[s][band];
  }
  return gains;
}

}  // namespace

Hrtf fit_virtual_speakers(const Hrtf& measured, const std::vector<Vector>& speakers,
                          const std::function<Taps(const Vector&)>& pan) {
  constexpr int kPasses = 3;
  /// A guess counts for much less than a measurement.
  constexpr float kGapWeight = 0.03F;
  FrequencyGrid grid(measured);
  std::vector<EarCues> measured_cues = cues_of(measured, grid);
  equalise_diffuse_field(measured_cues, grid);
  std::vector<EarCues> cues;
  cues.reserve(speakers.size());
  for (const Vector& speaker : speakers)
    cues.push_back(interpolate_cues(measured_cues, measured.directions, speaker));
  const std::array<std::vector<Spectrum>, 2> phases = design_phases(cues, grid);
  std::vector<Vector> directions = measured.directions;
  fill_gaps(measured_cues, directions);

  Hrtf fitted{measured.sample_rate, speakers, std::vector<EarResponses>(speakers.size())};
  for (size_t ear = 0; ear < 2; ++ear) {
    std::vector<FitTarget> targets;
    for (size_t m = 0; m < measured_cues.size(); ++m) {
      targets.push_back({pan(directions[m]), grid.band_amplitudes(measured_cues[m].power[ear]),
                         m < measured.directions.size() ? 1 : kGapWeight});
    }
    std::vector<Spectrum> spectra(speakers.size());
    for (int pass = 0;; ++pass) {
      for (size_t s = 0; s < speakers.size(); ++s) {
        spectra[s] = phases[ear][s];
        for (size_t k = 0; k < grid.bins(); ++k) spectra[s][k] *= std::sqrt(cues[s].power[ear][k]);
      }
      if (pass == kPasses) break;
      const std::vector<Curve> gains = fit_band_gains(spectra, targets, grid);
      for (size_t s = 0; s < speakers.size(); ++s) grid.apply_band_gains(gains[s], cues[s].power[ear]);
    }
    for (size_t s = 0; s < speakers.size(); ++s) {
      fitted.responses[s][ear] = grid.response_of(spectra[s]);
      // What rings before the lead has wrapped round to the end.
      fitted.responses[s][ear].resize(grid.bins() * 3 / 2);
    }
  }
  return fitted;
}

std::vector<EarResponses> responses_at_rate(const Hrtf& hrtf, double sample_rate) {
  // All the responses go through the resampler as the channels of one signal, so it is designed only once.
  const size_t channels = 2 * hrtf.responses.size();
  const double ratio = sample_rate / hrtf.sample_rate;
  const auto padding = static_cast<size_t>(ratio < 1 ? 16 / ratio : 0);  // for the low-pass to ring in
  const size_t length = padding + hrtf.responses[0][0].size();
  const auto new_length = static_cast<size_t>(static_cast<double>(length) * ratio);
  std::vector<float> in(length * channels);
  std::vector<float> out(new_length * channels);
  for (size_t channel = 0; channel < channels; ++channel) {
    for (size_t i = padding; i < length; ++i)
      in[i * channels + channel] =
          hrtf.responses[channel / 2][channel % 2][i - padding] / static_cast<float>(ratio);
  }
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);  // the default dulls the treble
  soxr_oneshot(hrtf.sample_rate, sample_rate, static_cast<unsigned>(channels), in.data(), length, nullptr,
               out.data(), new_length, nullptr, nullptr, &quality, nullptr);

  std::vector<double> energy(new_length);
  for (size_t i = 0; i < out.size(); ++i) energy[i / channels] += out[i] * out[i];
  std::partial_sum(energy.begin(), energy.end(), energy.begin());
  const auto frame_at_energy = [&](double fraction) -> size_t {
    return std::ranges::lower_bound(energy, fraction * energy.back()) - energy.begin();
  };
  const size_t first = frame_at_energy(1e-4);
  // The convolution works in whole quanta, so the rest of the last one is free.
  const size_t quanta = (frame_at_energy(1 - 1e-3) - first) / kQuantumFrames + 1;
  const size_t end = std::min(first + quanta * kQuantumFrames, new_length);
  std::vector<EarResponses> responses(hrtf.responses.size());
  for (size_t channel = 0; channel < channels; ++channel) {
    for (size_t i = first; i < end; ++i)
      responses[channel / 2][channel % 2].push_back(out[i * channels + channel]);
  }
  return responses;
}

}  // namespace weft
