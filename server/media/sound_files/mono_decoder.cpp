#include "media/sound_files/mono_decoder.h"

#include <soxr.h>

#include <algorithm>
#include <cmath>

#include "base/refusal.h"
#include "base/warnings.h"
#include "media/memory.h"

namespace weft {
namespace {

constexpr size_t kReadBlockFrames = 4096;
constexpr int kLowestFileRate = 100;
constexpr int kHighestFileRate = 3'072'000;
constexpr int kMaxFileChannels = 1024;
/// Float files may hold any value, so samples are clamped to this. It leaves 24 dB above full scale, and
/// keeps all later sums finite.
constexpr float kMaxSampleAmplitude = 16;

/// Builds a Sound within the limits on length and memory, resampling on the way where the rates differ.
class SoundBuilder {
 public:
  SoundBuilder(const SoundReader& reader, const MonoRequest& request) : request_(request) {
    const double from = reader.sample_rate;
    const double to = request.sample_rate;
    if (reader.expected_frames) {
      const double frames = static_cast<double>(*reader.expected_frames) * to / from;
      check_length(frames);
      reserve(frames + 2);
    }
    if (from == to) return;
    resampler_.reset(soxr_create(from, to, 1, nullptr, nullptr, nullptr, nullptr));
    if (!resampler_) throw Refusal(Fault::kFile, "{} Hz cannot be converted to {} Hz", from, to);
  }

  /// An empty `block` marks the end, and flushes the resampler.
  void add(std::span<const float> block) {
    if (!resampler_) return append(block);
    const bool flushing = block.empty();
    size_t frames_out = 0;
    do {
      size_t frames_in = 0;
      const soxr_error_t error =
          soxr_process(resampler_.get(), flushing ? nullptr : block.data(), block.size(), &frames_in,
                       converted_.data(), converted_.size(), &frames_out);
      if (error != nullptr) throw Refusal(Fault::kFile, "resampling failed: {}", error);
      append(std::span(converted_).first(frames_out));
      block = block.subspan(frames_in);
    } while (flushing ? frames_out > 0 : !block.empty());
  }

  std::shared_ptr<Sound> sound = std::make_shared<Sound>(0);

 private:
  void append(std::span<const float> block) {
    const auto frames = static_cast<double>(sound->frames() + block.size());
    check_length(frames);
    if (frames > capacity_frames_) reserve(std::min(1.5 * frames, static_cast<double>(request_.max_frames)));
    sound->append(block);
  }

  void check_length(double frames) const {
    const auto max_frames = static_cast<double>(request_.max_frames);
    if (frames <= max_frames) return;
    throw Refusal(Fault::kLimit, "it is longer than the limit of {:.0f} minutes",
                  std::floor(max_frames / request_.sample_rate / 60));
  }

  void reserve(double frames) {
    capacity_frames_ = frames;
    const auto memory_reservation = take_media_memory(static_cast<size_t>(frames) * sizeof(float));
    sound->reserve(static_cast<size_t>(frames) + 2);
    sound->memory_reservation = memory_reservation;
  }

  const MonoRequest& request_;
  double capacity_frames_ = 0;
  std::unique_ptr<soxr, void (*)(soxr_t)> resampler_{nullptr, soxr_delete};
  std::vector<float> converted_ = std::vector<float>(4 * kReadBlockFrames);
};

/// Makes samples safe to play, and counts those that were not.
class SampleCleaner {
 public:
  void clean(std::span<float> samples) {
    for (float& sample : samples) {
      if (std::abs(sample) <= kMaxSampleAmplitude) continue;
      const bool finite = std::isfinite(sample);
      ++(finite ? clamped_ : silenced_);
      sample = finite ? std::copysign(kMaxSampleAmplitude, sample) : 0;
    }
  }

  void report() const {
    if (silenced_ > 0) warn("{} of its samples are not finite numbers, and are silenced", silenced_);
    if (clamped_ > 0) warn("{} of its samples are over 24 dB above full scale, and are clamped", clamped_);
  }

 private:
  int64_t silenced_ = 0;
  int64_t clamped_ = 0;
};

void check_sound_format(const SoundReader& reader, const MonoRequest& request) {
  if (reader.sample_rate < kLowestFileRate || reader.sample_rate > kHighestFileRate) {
    throw Refusal(Fault::kFile, "its sample rate of {} Hz is outside {} to {}", reader.sample_rate,
                  kLowestFileRate, kHighestFileRate);
  }
  if (reader.channels < 1 || reader.channels > kMaxFileChannels)
    throw Refusal(Fault::kLimit, "it has {} channels, and the limit is {}", reader.channels,
                  kMaxFileChannels);
  for (const std::optional<int> channel : request.channels) {
    if (channel.value_or(0) < reader.channels || request.may_lack_channels) continue;
    throw Refusal(Fault::kValue, "it has {} channel{}, so no channel {}", reader.channels,
                  reader.channels == 1 ? "" : "s", channel.value_or(0) + 1);
  }
}

}  // namespace

MonoSounds decode_to_mono(SoundReader& reader, const MonoRequest& request) {
  check_sound_format(reader, request);
  const auto channels = static_cast<size_t>(reader.channels);
  const auto place_of = [&](size_t channel) {
    return reader.channel_places.empty() ? channel : reader.channel_places[channel];
  };
  std::vector<SoundBuilder> builders;
  builders.reserve(request.channels.size());
  for (const std::optional<int> channel : request.channels) {
    if (channel.value_or(0) >= reader.channels) break;
    builders.emplace_back(reader, request);
  }

  SampleCleaner cleaner;
  std::vector<float> interleaved(kReadBlockFrames * channels);
  std::vector<float> mean;
  std::vector<float> single;
  std::vector<double> energies(channels);
  double energy_of_mean = 0;
  double total_frames = 0;
  do {
    const size_t frames = reader.read(interleaved);
    cleaner.clean(std::span(interleaved).first(frames * channels));
    mean.assign(frames, 0);
    for (size_t i = 0; i < frames; ++i) {
      for (size_t place = 0; place < channels; ++place) {
        const float sample = interleaved[i * channels + place];
        mean[i] += sample;
        energies[place] += double{sample} * sample;
      }
      mean[i] /= static_cast<float>(channels);
      energy_of_mean += double{mean[i]} * mean[i];
    }
    total_frames += static_cast<double>(frames);
    for (size_t k = 0; k < builders.size(); ++k) {
      const std::optional<int> channel = request.channels[k];
      single.resize(channel ? frames : 0);
      for (size_t i = 0; i < single.size(); ++i)
        single[i] = interleaved[i * channels + place_of(channel.value_or(0))];
      builders[k].add(channel ? single : mean);
    }
  } while (!mean.empty());
  reader.finish();
  if (builders[0].sound->frames() == 0) throw Refusal(Fault::kFile, "it holds no samples");
  cleaner.report();

  MonoSounds result{.power_of_mean = energy_of_mean / total_frames};
  for (const SoundBuilder& builder : builders) result.sounds.push_back(builder.sound);
  for (size_t channel = 0; channel < channels; ++channel)
    result.channel_powers.push_back(energies[place_of(channel)] / total_frames);
  return result;
}

}  // namespace weft
