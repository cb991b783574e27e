#include "instruments/sonagram/griffin_lim.h"

#include <algorithm>
#include <bit>

#include "base/random.h"
#include "base/units.h"
#include "dsp/fft.h"
#include "dsp/grain.h"
#include "instruments/sonagram/layers.h"

namespace weft::sonagram {
namespace {

constexpr int kOverlap = 4;
constexpr float kMomentum = 0.9F;

/// The magnitude of a Hann window's transform, `bins` from its centre, where it is 1.
double hann_lobe(double bins) {
  if (std::abs(std::abs(bins) - 1) < 1e-6) return 0.5;
  return std::abs(bins) < 1e-6 ? 1 : std::sin(kPi * bins) / (kPi * bins * (1 - bins * bins));
}

/// The fraction of a row's power that falls in an FFT bin.
struct BinWeight {
  int row, bin;
  float fraction;
};

/// Treats each row as one sinusoid, or as several side by side if it spans more than a bin.
std::vector<BinWeight> bin_weights_of(int rows, const FrequencyAxis& axis, int size) {
  std::vector<BinWeight> bin_weights;
  for (int row = 0; row < rows; ++row) {
    const double low = axis.of_row(row - 0.5, rows) * size;
    const double height = axis.of_row(row + 0.5, rows) * size - low;
    const int tones =
        static_cast<int>(std::clamp(std::round(std::abs(height)), 1.0, static_cast<double>(size)));
    for (int tone = 0; tone < tones; ++tone) {
      const double centre = tones == 1 ? axis.of_row(row, rows) * size : low + height * (tone + 0.5) / tones;
      if (centre < 0 || centre > 0.48 * size) continue;
      for (int bin = std::max(static_cast<int>(centre) - 1, 1); bin <= static_cast<int>(centre) + 2; ++bin) {
        bin_weights.push_back({row, bin, static_cast<float>(std::pow(hann_lobe(bin - centre), 2) / tones)});
      }
    }
  }
  return bin_weights;
}

/// The picture, blurred in time and frequency as the analysis window would blur it. The iteration converges
/// better the closer its target is to the spectrogram of a real signal.
Plane target_magnitudes(const Plane& picture, const FrequencyAxis& axis, int hops, int size) {
  constexpr int kMinWindowSamples = 32;
  const std::vector<BinWeight> bin_weights = bin_weights_of(picture.rows(), axis, size);
  const float scale = row_amplitude(picture) * static_cast<float>(size) / 4;
  const double window_columns = static_cast<double>(picture.columns()) * kOverlap / hops;
  const int window_samples = std::max(kMinWindowSamples, static_cast<int>(window_columns) + 1);
  Plane magnitudes(hops, size / 2 + 1);
  std::vector<float> power(picture.rows());
  for (int hop = 0; hop < hops; ++hop) {
    std::fill(power.begin(), power.end(), 0);
    for (int sample = 0; sample < window_samples; ++sample) {
      const double window_phase = (sample + 0.5) / window_samples;
      const auto column =
          static_cast<int>(window_columns * (static_cast<double>(hop) / kOverlap + window_phase));
      const auto weight =
          static_cast<float>(std::pow(std::sin(kPi * window_phase), 4) * 8 / 3 / window_samples);
      const std::span<const float> amplitudes = picture[column % picture.columns()];
      for (size_t row = 0; row < power.size(); ++row)
        power[row] += weight * amplitudes[row] * amplitudes[row];
    }
    for (const BinWeight& bin_weight : bin_weights)
      magnitudes[hop][bin_weight.bin] += bin_weight.fraction * power[bin_weight.row];
    for (float& magnitude : magnitudes[hop]) magnitude = scale * std::sqrt(magnitude);
  }
  return magnitudes;
}

/// The short-time Fourier transform of a loop.
class CircularStft {
 public:
  explicit CircularStft(int size) : fft_(size), window_(size), frame_(size), bins_(size / 2 + 1) {
    for (int i = 0; i < size; ++i) window_[i] = static_cast<float>(std::pow(std::sin(kPi * i / size), 2));
  }

  /// Transforms `loop`, lets `change(hop, bins)` alter each frame, and resynthesises it by overlap-add.
  template <typename Change>
  std::vector<float> resynthesise(const std::vector<float>& loop, Change change) {
    const size_t frames = loop.size();
    const size_t size = frame_.size();
    std::vector<float> sound = loop;
    sound.insert(sound.end(), loop.data(), loop.data() + size);
    std::vector<float> result(sound.size());
    const float scale =
        1 / (1.5F * static_cast<float>(size));  // overlapping Hann windows, squared, sum to 1.5
    for (size_t start = 0; start < frames; start += size / kOverlap) {
      for (size_t i = 0; i < size; ++i) frame_[i] = sound[start + i] * window_[i];
      fft_.forward(frame_, bins_);
      change(static_cast<int>(start * kOverlap / size), bins_);
      fft_.inverse(bins_, frame_);
      for (size_t i = 0; i < size; ++i) result[start + i] += frame_[i] * window_[i] * scale;
    }
    for (size_t i = 0; i < size; ++i) result[i] += result[frames + i];
    return {result.data(), result.data() + frames};
  }

 private:
  RealFft fft_;
  std::vector<float> window_, frame_;
  std::vector<Complex> bins_;
};

}  // namespace

int fft_size_frames(double sample_rate) {
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(sample_rate * 0.03)));
}

Reconstruction::Reconstruction(const Plane& picture, const FrequencyAxis& axis, double seconds,
                               int iterations, uint64_t seed, double sample_rate, Job& job)
    : highest_frequency_(std::max(axis.low, axis.high)) {
  const int size = fft_size_frames(sample_rate);
  const int hops = std::max(
      static_cast<int>(std::lround(std::min(seconds, kLongestSeconds) * sample_rate * kOverlap / size)),
      kOverlap);
  frames_ = hops * (size / kOverlap);
  margin_frames_ = static_cast<int>(kHighestRatio) * size + Grain::kOverread;
  const Plane target = target_magnitudes(picture, axis, hops, size);

  CircularStft transform(size);
  Random random(seed);
  std::vector<float> estimate(frames_);
  for (float& sample : estimate) sample = random.bipolar();
  std::vector<float> sound;
  for (int iteration = 0; iteration <= iterations && !job.cancelled(); ++iteration) {
    job.report(static_cast<float>(iteration) / static_cast<float>(iterations + 3));
    std::vector<float> next = transform.resynthesise(estimate, [&](int hop, std::vector<Complex>& bins) {
      for (size_t k = 0; k < bins.size(); ++k)
        bins[k] *= target[hop][k] / std::sqrt(power_of_bin(bins[k]) + 1e-20F);
    });
    for (int i = 0; i < frames_; ++i)
      estimate[i] = next[i] + (iteration > 0 ? kMomentum * (next[i] - sound[i]) : 0);
    sound = std::move(next);
  }

  for (size_t octave = 0; octave < band_limited_.size() && !job.cancelled(); ++octave) {
    if (octave > 0) {
      sound = transform.resynthesise(sound, [&](int /*hop*/, std::vector<Complex>& bins) {
        std::fill(bins.begin() + (size * 15 / 32 >> octave), bins.end(), 0);
      });
    }
    band_limited_[octave].resize(frames_ + 2 * margin_frames_);
    for (int i = -margin_frames_; i < frames_ + margin_frames_; ++i)
      band_limited_[octave][margin_frames_ + i] = sound[(i % frames_ + frames_) % frames_];
  }
}

const float* Reconstruction::samples(double ratio) const {
  const bool fits = ratio <= 1 || ratio * highest_frequency_ < 0.5;
  return &band_limited_[fits ? 0 : 1 + static_cast<size_t>(ratio > 2)][margin_frames_];
}

}  // namespace weft::sonagram
