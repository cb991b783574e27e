#include "support/measure.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace weft::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

/// Blackman-Harris, whose side lobes lie 92 dB down.
double taper(size_t i, size_t size) {
  const double x = kTurn * (static_cast<double>(i) + 0.5) / static_cast<double>(size);
  return 0.35875 - 0.48829 * std::cos(x) + 0.14128 * std::cos(2 * x) - 0.01168 * std::cos(3 * x);
}

/// Stockham's FFT.
void fourier_transform(std::vector<std::complex<double>>& x) {
  std::vector<std::complex<double>> y(x.size());
  for (size_t half = x.size() / 2, stride = 1; half > 0; half /= 2, stride *= 2, x.swap(y)) {
    for (size_t p = 0; p < half; ++p) {
      const auto twiddle = std::polar(1.0, -kTurn / 2 * static_cast<double>(p) / static_cast<double>(half));
      for (size_t q = 0; q < stride; ++q) {
        y[q + stride * 2 * p] = x[q + stride * p] + x[q + stride * (p + half)];
        y[q + stride * (2 * p + 1)] = (x[q + stride * p] - x[q + stride * (p + half)]) * twiddle;
      }
    }
  }
}

/// `c` is b0 b1 b2 a1 a2.
Signal through_biquad(Signal signal, const std::array<double, 5>& c) {
  double first = 0;
  double second = 0;
  for (float& sample : signal) {
    const double out = c[0] * sample + first;
    first = c[1] * sample - c[3] * out + second;
    second = c[2] * sample - c[4] * out;
    sample = static_cast<float>(out);
  }
  return signal;
}

}  // namespace

Take::Take(Samples interleaved, int channels) : std::vector<Signal>(channels) {
  for (size_t i = 0; i < interleaved.size(); ++i) (*this)[i % size()].push_back(interleaved[i]);
}

void Take::append(const Take& more) {
  resize(more.size());
  for (size_t c = 0; c < size(); ++c) (*this)[c].insert((*this)[c].end(), more[c].begin(), more[c].end());
}

double decibels(double amplitude) { return 20 * std::log10(amplitude); }

double mean(Samples samples) {
  return std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
}

double rms(Samples samples) {
  double sum = 0;
  for (const double sample : samples) sum += sample * sample;
  return std::sqrt(sum / static_cast<double>(samples.size()));
}

double deviation(Samples samples) {
  return std::sqrt(std::pow(rms(samples), 2) - std::pow(mean(samples), 2));
}

double total_rms(const Take& take) {
  double total = 0;
  for (const Signal& channel : take) total = std::hypot(total, rms(channel));
  return total;
}

double peak(Samples samples) {
  double highest = 0;
  for (const double sample : samples)
    highest = std::isfinite(sample) ? std::max(highest, std::abs(sample)) : HUGE_VAL;
  return highest;
}

double correlation(Samples a, Samples b) {
  const double product =
      std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size());
  return (product - mean(a) * mean(b)) / (deviation(a) * deviation(b));
}

Samples between(Samples samples, double from_seconds, double to_seconds, int rate) {
  const auto frame = [&](double seconds) {
    return std::min<size_t>(std::lround(seconds * rate), samples.size());
  };
  return samples.first(frame(to_seconds)).subspan(frame(from_seconds));
}

int onset(Samples samples, double level) {
  const auto found =
      std::find_if(samples.begin(), samples.end(), [&](float x) { return std::abs(x) > level; });
  return found == samples.end() ? -1 : static_cast<int>(found - samples.begin());
}

int ending(Samples samples, double level) {
  return static_cast<int>(samples.rend() - std::find_if(samples.rbegin(), samples.rend(),
                                                        [&](float x) { return std::abs(x) > level; }));
}

double amplitude_at(Samples samples, double hz, int rate) {
  std::complex<double> sum;
  double weight = 0;
  for (size_t i = 0; i < samples.size(); ++i) {
    const double share = taper(i, samples.size());
    sum += samples[i] * share * std::polar(1.0, kTurn * hz * static_cast<double>(i) / rate);
    weight += share;
  }
  return 2 * std::abs(sum) / weight;
}

std::vector<double> power_spectrum(Samples samples) {
  std::vector<std::complex<double>> bins(std::bit_ceil(samples.size()));
  double weight = 0;
  for (size_t i = 0; i < samples.size(); ++i) {
    const double share = taper(i, samples.size());
    bins[i] = samples[i] * share;
    weight += share * share;
  }
  fourier_transform(bins);
  std::vector<double> power(bins.size() / 2);
  for (size_t k = 0; k < power.size(); ++k)
    power[k] = std::norm(bins[k]) / weight / static_cast<double>(power.size());
  power[0] /= 2;
  return power;
}

double inharmonic_db(Samples samples, double hz) {
  const std::vector<double> power = power_spectrum(samples);
  const double lobe_hz = 5.5 * kRate / static_cast<double>(samples.size());
  double stray = 0;
  double whole = 0;
  for (size_t k = 0; k < power.size(); ++k) {
    const double bin_hz = static_cast<double>(k) * kRate / 2 / static_cast<double>(power.size());
    if (bin_hz < 19000 && std::abs(std::remainder(bin_hz, hz)) > lobe_hz) stray += power[k];
    whole += power[k];
  }
  return 10 * std::log10(stray / whole);
}

double strongest_hz(Samples samples, int rate) {
  const std::vector<double> power = power_spectrum(samples);
  const auto top = std::max_element(power.begin() + 1, power.end() - 1);
  const double below = std::log(top[-1]);
  const double above = std::log(top[1]);
  const double bin =
      static_cast<double>(top - power.begin()) + (below - above) / (2 * (below + above - 2 * std::log(*top)));
  return bin * rate / 2 / static_cast<double>(power.size());
}

double band_rms(Samples samples, double low_hz, double high_hz, int rate) {
  const std::vector<double> power = power_spectrum(samples);
  double sum = 0;
  for (size_t k = 0; k < power.size(); ++k) {
    const double hz = static_cast<double>(k) * rate / 2 / static_cast<double>(power.size());
    if (hz >= low_hz && hz < high_hz) sum += power[k];
  }
  return std::sqrt(sum);
}

double roughness(Samples samples) {
  double highest = 0;
  for (size_t i = 4; i < samples.size(); ++i) {
    const float* x = &samples[i - 4];
    highest = std::max(highest, std::abs(x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4]));
  }
  return highest;
}

double loudness_lufs(const Take& take) {
  Take weighted = take;
  for (Signal& channel : weighted) {
    channel = through_biquad(channel, {1.53512485958697, -2.69169618940638, 1.19839281085285,
                                       -1.69065929318241, 0.73248077421585});
    channel = through_biquad(channel, {1, -2, 1, -1.99004745483398, 0.99007225036621});
  }
  return decibels(total_rms(weighted)) - 0.691;
}

Signal sine(double hz, double seconds, int rate, double amplitude) {
  Signal signal(static_cast<size_t>(seconds * rate));
  for (size_t i = 0; i < signal.size(); ++i) {
    signal[i] = static_cast<float>(amplitude * std::sin(kTurn * hz * static_cast<double>(i) / rate));
  }
  return signal;
}

}  // namespace weft::test
