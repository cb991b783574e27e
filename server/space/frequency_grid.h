#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "dsp/fft.h"
#include "space/hrtf.h"

// The spectral analysis that fitting head responses needs.
namespace weft {

/// Below this a head hardly changes a sound's level, and a measuring speaker gives out, so the gain is flat.
/// The measurement takes over in the octave above.
constexpr double kBassHz = 200;
/// Above this, too, a measurement says more about its speaker than about the head.
constexpr double kTrebleHz = 16000;
/// The ears compare phase up to here.
constexpr double kPhaseHearingHz = 1500;

using Spectrum = std::vector<Complex>;
/// A value for each bin of a spectrum, or for each third octave.
using Curve = std::vector<float>;

/// Spectra of one size and sample rate, and their third octaves from 315 Hz up.
class FrequencyGrid {
 public:
  explicit FrequencyGrid(const Hrtf& hrtf)
      : rate_(hrtf.sample_rate), size_(size_for(hrtf)), fft_(static_cast<int>(size_)), samples_(size_) {
    for (int edge = 0; edge_hz(edge) < std::min(1.2 * kTrebleHz, rate_ / 2); ++edge)
      edges_.push_back(bin_at(edge_hz(edge)));
  }

  [[nodiscard]] size_t bins() const { return size_ / 2 + 1; }
  [[nodiscard]] size_t bands() const { return edges_.size() - 1; }
  [[nodiscard]] double hz_of(size_t bin) const { return static_cast<double>(bin) * rate_ / size_; }
  [[nodiscard]] size_t bin_at(double hz) const { return std::lround(hz * size_ / rate_); }

  Spectrum spectrum_of(const std::vector<float>& response) {
    std::fill(std::copy(response.begin(), response.end(), samples_.begin()), samples_.end(), 0);
    Spectrum spectrum(bins());
    fft_.forward(samples_, spectrum);
    return spectrum;
  }

  std::vector<float> response_of(const Spectrum& spectrum) {
    std::vector<float> response(size_);
    fft_.inverse(spectrum, response);
    for (float& sample : response) sample /= static_cast<float>(size_);
    return response;
  }

  /// The all-pass spectrum with the minimum phase for `power`, by folding its cepstrum onto positive time.
  Spectrum minimum_phase(const Curve& power) {
    Spectrum spectrum(bins());
    for (size_t k = 0; k < bins(); ++k) spectrum[k] = std::log(power[k]) / 2;
    std::vector<float> cepstrum = response_of(spectrum);
    for (size_t i = 1; i < size_ / 2; ++i) cepstrum[i] *= 2;
    cepstrum.resize(size_ / 2 + 1);
    spectrum = spectrum_of(cepstrum);
    for (Complex& bin : spectrum) bin = std::polar(1.0F, bin.imag());
    return spectrum;
  }

  /// By how many seconds the right ear is behind the left: the peak of their correlation where phase is
  /// heard.
  double interaural_delay(const Spectrum& left, const Spectrum& right) {
    Spectrum cross(bins());
    for (size_t k = bin_at(kBassHz); k <= bin_at(kPhaseHearingHz); ++k) {
      const Complex product = complex_product(std::conj(left[k]), right[k]);
      if (std::abs(product) > 0) cross[k] = product / std::abs(product);
    }
    const std::vector<float> correlation = response_of(cross);
    const size_t peak = std::ranges::max_element(correlation) - correlation.begin();
    const double before = correlation[(peak + size_ - 1) % size_];
    const double after = correlation[(peak + 1) % size_];
    const double curvature = 2 * correlation[peak] - before - after;
    const double fraction = curvature > 0 ? (after - before) / (2 * curvature) : 0;
    return std::remainder(static_cast<double>(peak) + fraction, size_) / rate_;
  }

  /// At each frequency f, the mean of `power` from f / r to f x r, where r is `ratio_at(f)`.
  [[nodiscard]] Curve smoothed(const Curve& power, double (*ratio_at)(double hz)) const {
    std::vector<double> sums(bins() + 1);
    for (size_t k = 0; k < bins(); ++k) sums[k + 1] = sums[k] + power[k];
    Curve means(bins());
    for (size_t k = 0; k < bins(); ++k) {
      const double hz = hz_of(k);
      const size_t first = bin_at(hz / ratio_at(hz));
      const size_t end = std::min(bin_at(hz * ratio_at(hz)) + 1, bins());
      means[k] = static_cast<float>((sums[end] - sums[first]) / static_cast<double>(end - first));
    }
    return means;
  }

  /// The root of the summed `power` in each third octave.
  [[nodiscard]] Curve band_amplitudes(const Curve& power) const {
    Curve amplitudes(bands());
    for (size_t band = 0; band < bands(); ++band)
      amplitudes[band] = std::sqrt(std::reduce(&power[edges_[band]], &power[edges_[band + 1]], 1e-12F));
    return amplitudes;
  }

  /// Multiplies `power` by the squares of `gains`, which are joined by lines between the bands' centres.
  void apply_band_gains(const Curve& gains, Curve& power) const {
    size_t k = bin_at(kBassHz);
    float from = 1;
    for (size_t band = 0; band < bands(); ++band) {
      const size_t centre = (edges_[band] + edges_[band + 1]) / 2;
      const float slope = (gains[band] - from) / static_cast<float>(centre - k);
      for (; k < centre; ++k, from += slope) power[k] *= from * from;
    }
    for (; k < bins(); ++k) power[k] *= from * from;
  }

 private:
  static double edge_hz(int edge) { return 1000 * std::exp2((edge - 5.5) / 3); }

  /// Twice the longest response, and enough to give the lowest third octave a bin.
  static size_t size_for(const Hrtf& hrtf) {
    auto size = static_cast<size_t>(hrtf.sample_rate / 45);
    for (const auto& [left, right] : hrtf.responses)
      size = std::max({size, 2 * left.size(), 2 * right.size()});
    return std::bit_ceil(size);
  }

  double rate_;
  size_t size_;
  RealFft fft_;
  std::vector<float> samples_;
  std::vector<size_t> edges_;  ///< each band's first bin, and then the end of the last
};

}  // namespace weft
