#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/random.h"
#include "base/refusal.h"
#include "base/units.h"
#include "media/builtin.h"
#include "media/sound.h"

namespace weft {
namespace {

/// Adds a sine that rises in 4 ms and then loses a factor of e every `decay_seconds`.
void add_decaying_sine(std::span<float> out, double sample_rate, double hz, double amplitude,
                       double decay_seconds) {
  if (hz > 0.45 * sample_rate) return;
  // Eight interleaved phasors each compute every eighth sample, which hides the latency of the recurrence.
  constexpr size_t kInterleaved = 8;
  const std::complex<double> rotation =
      std::polar(std::exp(-1 / (decay_seconds * sample_rate)), 2 * kPi * hz / sample_rate);
  std::array<double, kInterleaved> real{};
  std::array<double, kInterleaved> imaginary{};
  std::complex<double> stride_rotation = 1;
  for (size_t k = 0; k < kInterleaved; ++k, stride_rotation *= rotation) {
    real[k] = amplitude * stride_rotation.real();
    imaginary[k] = amplitude * stride_rotation.imag();
  }
  const auto frames = std::min(out.size(), static_cast<size_t>(8 * decay_seconds * sample_rate));
  const double attack_frames = 0.004 * sample_rate;
  for (size_t i = 0; i + kInterleaved <= frames; i += kInterleaved) {
    std::array<double, kInterleaved> samples = imaginary;
    for (size_t k = 0; k < kInterleaved && static_cast<double>(i + k) < attack_frames; ++k)
      samples[k] *= static_cast<double>(i + k) / attack_frames;
    for (size_t k = 0; k < kInterleaved; ++k) {
      out[i + k] += static_cast<float>(samples[k]);
      const double next = real[k] * stride_rotation.real() - imaginary[k] * stride_rotation.imag();
      imaginary[k] = real[k] * stride_rotation.imag() + imaginary[k] * stride_rotation.real();
      real[k] = next;
    }
  }
}

/// Ten seconds of soft bells that climb the A minor pentatonic scale, so that a position in the sound selects
/// a note.
AssetPtr make_bells(double sample_rate) {
  struct Mode {
    double ratio, amplitude, decay_seconds;
  };
  constexpr std::array<Mode, 5> kModes = {
      {{1, 0.42, 0.55}, {2.003, 0.13, 0.4}, {3.01, 0.07, 0.3}, {4.02, 0.04, 0.2}, {6.05, 0.025, 0.12}}};
  constexpr std::array<double, 13> kNotesHz = {220,     264, 293.333, 330, 396,  440, 528,
                                               586.667, 660, 792,     880, 1056, 1320};
  auto sound = std::make_shared<Sound>(static_cast<size_t>(10 * sample_rate));
  for (size_t note = 0; note < kNotesHz.size(); ++note) {
    const std::span<float> tail = sound->samples().subspan(note * sound->frames() / kNotesHz.size());
    for (const Mode& mode : kModes) {
      add_decaying_sine(tail, sample_rate, kNotesHz[note] * mode.ratio, mode.amplitude, mode.decay_seconds);
    }
  }
  return sound;
}

/// Three seconds of a small bell on A, which ends in silence.
AssetPtr make_bell(double sample_rate) {
  auto sound = std::make_shared<Sound>(static_cast<size_t>(3 * sample_rate));
  for (const auto& [ratio, amplitude] : {std::pair{1.0, 0.4},
                                         {1.004, 0.12},
                                         {2.0, 0.16},
                                         {2.76, 0.12},
                                         {4.07, 0.07},
                                         {5.4, 0.05},
                                         {8.93, 0.02}}) {
    add_decaying_sine(sound->samples(), sample_rate, 440 * ratio, amplitude, 0.37 / std::sqrt(ratio));
  }
  return sound;
}

/// A glass wind chime at 2,200 Hz, struck at random intervals, singly or in short bursts.
AssetPtr make_chime(double sample_rate) {
  constexpr double kSeconds = 24;
  Random random(8);
  auto sound = std::make_shared<Sound>(static_cast<size_t>(kSeconds * sample_rate));
  for (double seconds = 0.02; seconds < kSeconds - 3;) {
    const std::span<float> tail = sound->samples().subspan(static_cast<size_t>(seconds * sample_rate));
    const double strength = 0.3 + 0.7 * random.uniform();
    for (const auto& [ratio, amplitude] :
         {std::pair{1.0, 0.26}, {1.002, 0.06}, {2.32, 0.09}, {3.86, 0.04}, {5.6, 0.015}}) {
      const double brightness = ratio < 2 ? 1 : strength * (0.5 + random.uniform());
      add_decaying_sine(tail, sample_rate, 2200 * ratio, amplitude * strength * brightness, 0.36 / ratio);
    }
    seconds += random.below(5) < 2 ? 0.12 + 0.25 * random.uniform() : 1.5 + 1.5 * random.uniform();
  }
  return sound;
}

/// Noise is drawn at this rate and then resampled. Drawn at the engine's rate, it would spread the same power
/// over a wider band, and less of it would be heard.
constexpr double kNoiseRate = 48000;

std::shared_ptr<Sound> resample_noise(std::span<const float> noise, double sample_rate) {
  auto sound = std::make_shared<Sound>(
      static_cast<size_t>(static_cast<double>(noise.size()) * sample_rate / kNoiseRate));
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);  // the default would dull the top octave
  if (sample_rate == kNoiseRate) {
    std::ranges::copy(noise, sound->samples().begin());
  } else if (const soxr_error_t error = soxr_oneshot(kNoiseRate, sample_rate, 1, noise.data(), noise.size(),
                                                     nullptr, sound->samples().data(), sound->frames(),
                                                     nullptr, nullptr, &quality, nullptr)) {
    throw Refusal(Fault::kFile, "it cannot be resampled: {}", error);
  }
  return sound;
}

/// 60 ms of noise that dies quickly.
AssetPtr make_snap(double sample_rate) {
  Random random(5);
  std::vector<float> noise(static_cast<size_t>(0.06 * kNoiseRate));
  for (size_t i = 0; i < noise.size(); ++i) {
    const double seconds = static_cast<double>(i) / kNoiseRate;
    noise[i] = static_cast<float>(0.8 * std::min(seconds / 0.0005, 1.0) * std::exp(-seconds / 0.007) *
                                  random.bipolar());
  }
  return resample_noise(noise, sample_rate);
}

AssetPtr make_sine(double sample_rate) {
  auto sound = std::make_shared<Sound>(static_cast<size_t>(4 * sample_rate));
  for (size_t i = 0; i < sound->frames(); ++i) {
    sound->samples()[i] =
        static_cast<float>(0.5 * std::sin(2 * kPi * 440 * static_cast<double>(i) / sample_rate));
  }
  return sound;
}

AssetPtr make_noise_sound(double sample_rate) {
  Random random(4);
  std::vector<float> noise(static_cast<size_t>(4 * kNoiseRate));
  for (float& sample : noise) sample = 0.5F * random.bipolar();
  const std::shared_ptr<Sound> sound = resample_noise(noise, sample_rate);
  sound->kind = Sound::Kind::kNoise;
  return sound;
}

}  // namespace

std::vector<AssetFormat::Builtin> builtin_sounds() {
  return {{"bells", make_bells}, {"bell", make_bell},         {"snap", make_snap},
          {"sine", make_sine},   {"noise", make_noise_sound}, {"chime", make_chime}};
}

}  // namespace weft
