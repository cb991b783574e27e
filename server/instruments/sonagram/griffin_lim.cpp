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

/// A share of a row's power that falls in a bin.
struct Spill {
  int row, bin;
  float share;
};

/// Each row is one tone, or if it is taller than a bin, several side by side.
std::vector<Spill> spills_of(int rows, const Axis& axis, int size) {
  std::vector<Spill> spills;
  for (int row = 0; row < rows; ++row) {
    const double low = axis.of_row(row - 0.5, rows) * size;
    const double height = axis.of_row(row + 0.5, rows) * size - low;
    const int tones =
        static_cast<int>(std::clamp(std::round(std::abs(height)), 1.0, static_cast<double>(size)));
    for (int tone = 0; tone < tones; ++tone) {
      const double centre = tones == 1 ? axis.of_row(row, rows) * size : low + height * (tone + 0.5) / tones;
      if (centre < 0 || centre > 0.48 * size) continue;
      for (int bin = std::max(static_cast<int>(centre) - 1, 1); bin <= static_cast<int>(centre) + 2; ++bin) {
        spills.push_back({row, bin, static_cast<float>(std::pow(hann_lobe(bin - centre), 2) / tones)});
      }
    }
  }
  return spills;
}

/// The picture as a window sees it, blurred in time and in frequency. The nearer it is to a sonagram that
/// some sound has, the better the search ends.
Plane target_magnitudes(const Plane& picture, const Axis& axis, int hops, int size) {
  constexpr int kLooks = 32;
  const std::vector<Spill> spills = spills_of(picture.rows(), axis, size);
  const float scale = row_amplitude(picture) * static_cast<float>(size) / 4;
  const double window_columns = static_cast<double>(picture.columns()) * kOverlap / hops;
  const int looks = std::max(kLooks, static_cast<int>(window_columns) + 1);
  Plane magnitudes(hops, size / 2 + 1);
  std::vector<float> power(picture.rows());
  for (int hop = 0; hop < hops; ++hop) {
    std::fill(power.begin(), power.end(), 0);
    for (int look = 0; look < looks; ++look) {
      const double along = (look + 0.5) / looks;
      const auto column = static_cast<int>(window_columns * (static_cast<double>(hop) / kOverlap + along));
      const auto weight = static_cast<float>(std::pow(std::sin(kPi * along), 4) * 8 / 3 / looks);
      const std::span<const float> amplitudes = picture[column % picture.columns()];
      for (size_t row = 0; row < power.size(); ++row)
        power[row] += weight * amplitudes[row] * amplitudes[row];
    }
    for (const Spill& spill : spills) magnitudes[hop][spill.bin] += spill.share * power[spill.row];
    for (float& magnitude : magnitudes[hop]) magnitude = scale * std::sqrt(magnitude);
  }
  return magnitudes;
}

/// The short-time Fourier transform of a loop.
class LoopTransform {
 public:
  explicit LoopTransform(int size) : fft_(size), window_(size), frame_(size), bins_(size / 2 + 1) {
    for (int i = 0; i < size; ++i) window_[i] = static_cast<float>(std::pow(std::sin(kPi * i / size), 2));
  }

  /// The sound that is nearest to the frames of `loop` once `change(hop, bins)` has altered them.
  template <typename Change>
  std::vector<float> reshape(const std::vector<float>& loop, Change change) {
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

int transform_frames(double sample_rate) {
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(sample_rate * 0.03)));
}

Rendition::Rendition(const Plane& picture, const Axis& axis, double seconds, int iterations, uint64_t seed,
                     double sample_rate, Job& job)
    : highest_(std::max(axis.low, axis.high)) {
  const int size = transform_frames(sample_rate);
  const int hops = std::max(
      static_cast<int>(std::lround(std::min(seconds, kLongestSeconds) * sample_rate * kOverlap / size)),
      kOverlap);
  frames_ = hops * (size / kOverlap);
  margin_ = static_cast<int>(kHighestRatio) * size + Grain::kOverread;
  const Plane target = target_magnitudes(picture, axis, hops, size);

  LoopTransform transform(size);
  Random random(seed);
  std::vector<float> guess(frames_);
  for (float& sample : guess) sample = random.bipolar();
  std::vector<float> sound;
  for (int turn = 0; turn <= iterations && !job.cancelled(); ++turn) {
    job.report(static_cast<float>(turn) / static_cast<float>(iterations + 3));
    std::vector<float> next = transform.reshape(guess, [&](int hop, std::vector<Complex>& bins) {
      for (size_t k = 0; k < bins.size(); ++k)
        bins[k] *= target[hop][k] / std::sqrt(power_of_bin(bins[k]) + 1e-20F);
    });
    for (int i = 0; i < frames_; ++i) guess[i] = next[i] + (turn > 0 ? kMomentum * (next[i] - sound[i]) : 0);
    sound = std::move(next);
  }

  for (size_t octave = 0; octave < octaves_.size() && !job.cancelled(); ++octave) {
    if (octave > 0) {
      sound = transform.reshape(sound, [&](int /*hop*/, std::vector<Complex>& bins) {
        std::fill(bins.begin() + (size * 15 / 32 >> octave), bins.end(), 0);
      });
    }
    octaves_[octave].resize(frames_ + 2 * margin_);
    for (int i = -margin_; i < frames_ + margin_; ++i)
      octaves_[octave][margin_ + i] = sound[(i % frames_ + frames_) % frames_];
  }
}

const float* Rendition::samples(double ratio) const {
  const bool fits = ratio <= 1 || ratio * highest_ < 0.5;
  return &octaves_[fits ? 0 : 1 + static_cast<size_t>(ratio > 2)][margin_];
}

}  // namespace weft::sonagram
