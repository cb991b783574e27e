#pragma once

#include <span>
#include <vector>

// Measurements of sound, in double precision and sharing no code with the product.
namespace weft::test {

constexpr int kRate = 48000;

using Signal = std::vector<float>;
using Samples = std::span<const float>;

/// A stretch of sound, channel by channel.
struct Take : std::vector<Signal> {
  Take() = default;
  Take(Samples interleaved, int channels);
  void append(const Take& more);
};

double decibels(double amplitude);
double mean(Samples samples);
double deviation(Samples samples);
double rms(Samples samples);
/// The square root of the channels' summed power.
double total_rms(const Take& take);
/// Infinite if any sample is not finite.
double peak(Samples samples);
double correlation(Samples a, Samples b);

/// The part from `from_seconds` to `to_seconds`.
Samples between(Samples samples, double from_seconds, double to_seconds, int rate = kRate);
/// The first frame above `level`, or -1.
int onset(Samples samples, double level = 0);
/// The frame after the last one above `level`.
int ending(Samples samples, double level = 0);

/// The amplitude of the sinusoid at `hz`.
double amplitude_at(Samples samples, double hz, int rate = kRate);
/// The power in even bins from 0 Hz to half the rate. They sum to the mean square.
std::vector<double> power_spectrum(Samples samples);
double strongest_hz(Samples samples, int rate = kRate);
double band_rms(Samples samples, double low_hz, double high_hz, int rate = kRate);
/// In dB of the whole: the power below 19 kHz that is at no harmonic of `hz`. It needs over 11 periods.
double inharmonic_db(Samples samples, double hz);

/// Detects clicks: the largest fourth difference. It is near 0 for low tones, and three times the height of
/// a step.
double roughness(Samples samples);

/// ITU-R BS.1770 loudness at 48 kHz, ungated, with every channel weighted 1.
double loudness_lufs(const Take& take);

Signal sine(double hz, double seconds, int rate = kRate, double amplitude = 0.5);

}  // namespace weft::test
