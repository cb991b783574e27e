#include "media/sound.h"

#include <sndfile.h>
#include <soxr.h>

#include <algorithm>
#include <cmath>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "media/builtin.h"
#include "media/decoding.h"
#include "media/memory.h"

namespace weft {
namespace {

using SoundReader = std::unique_ptr<SNDFILE, int (*)(SNDFILE*)>;

constexpr size_t kReadBlockFrames = 4096;
constexpr int kLowestFileRate = 100;
constexpr int kHighestFileRate = 3'072'000;
/// Float files may hold any value, so samples are clamped to this. It leaves 24 dB above full scale, and
/// keeps all later sums finite.
constexpr float kMaxSampleAmplitude = 16;

/// Appends to a Sound, resampling on the way where the rates differ.
class RateConverter {
 public:
  RateConverter(double from, double to, Sound& sound) : sound_(sound), resampler_(nullptr, soxr_delete) {
    if (from == to) return;
    resampler_.reset(soxr_create(from, to, 1, nullptr, nullptr, nullptr, nullptr));
    if (!resampler_) throw Refusal(Fault::kFile, "{} Hz cannot be converted to {} Hz", from, to);
  }

  /// An empty `block` marks the end, and flushes the resampler.
  void add(std::span<const float> block) {
    if (!resampler_) return sound_.append(block);
    const bool flushing = block.empty();
    size_t frames_out = 0;
    do {
      size_t frames_in = 0;
      const soxr_error_t error =
          soxr_process(resampler_.get(), flushing ? nullptr : block.data(), block.size(), &frames_in,
                       converted_.data(), converted_.size(), &frames_out);
      if (error != nullptr) throw Refusal(Fault::kFile, "resampling failed: {}", error);
      sound_.append(std::span(converted_).first(frames_out));
      block = block.subspan(frames_in);
    } while (flushing ? frames_out > 0 : !block.empty());
  }

 private:
  Sound& sound_;
  std::unique_ptr<soxr, void (*)(soxr_t)> resampler_;
  std::vector<float> converted_ = std::vector<float>(4 * kReadBlockFrames);
};

float mean_of_frame(std::span<const float> frame) {
  float sum = 0;
  for (const float sample : frame) {
    if (std::isfinite(sample)) sum += std::clamp(sample, -kMaxSampleAmplitude, kMaxSampleAmplitude);
  }
  return sum / static_cast<float>(frame.size());
}

}  // namespace

bool is_sound_file(const std::filesystem::path& path) {
  SF_INFO info{};
  return SoundReader(sf_open(path.c_str(), SFM_READ, &info), sf_close) != nullptr;
}

std::shared_ptr<const Sound> load_sound(const std::filesystem::path& path, double sample_rate,
                                        int64_t max_frames, std::optional<int> channel) {
  SF_INFO info{};
  const SoundReader file(sf_open(path.c_str(), SFM_READ, &info), sf_close);
  if (!file) {
    refuse_foreign_format(start_of_file(path));
    throw Refusal(Fault::kFile, "it is not a readable sound file ({}); use WAV, AIFF, FLAC, Ogg or MP3",
                  sf_strerror(nullptr));
  }
  if (info.samplerate < kLowestFileRate || info.samplerate > kHighestFileRate) {
    throw Refusal(Fault::kFile, "its sample rate of {} Hz is outside {} to {}", info.samplerate,
                  kLowestFileRate, kHighestFileRate);
  }
  if (channel && *channel >= info.channels)
    throw Refusal(Fault::kFile, "it has {} channel{}, so no channel {}", info.channels,
                  info.channels == 1 ? "" : "s", *channel + 1);
  const double ratio = sample_rate / info.samplerate;
  const auto check_length = [&](double frames) {
    if (frames <= static_cast<double>(max_frames)) return;
    throw Refusal(Fault::kLimit, "it is longer than the limit of {:.0f} minutes",
                  std::floor(static_cast<double>(max_frames) / sample_rate / 60));
  };

  auto sound = std::make_shared<Sound>(0);
  double capacity_frames = 0;
  const auto reserve_frames = [&](double frames) {
    capacity_frames = frames;
    const auto memory_reservation = take_media_memory(static_cast<size_t>(capacity_frames) * sizeof(float));
    sound->reserve(static_cast<size_t>(capacity_frames) + 2);
    sound->memory_reservation = memory_reservation;
  };
  if (info.frames != SF_COUNT_MAX) {  // a FLAC file that was never closed has no length
    check_length(static_cast<double>(info.frames) * ratio);
    reserve_frames(static_cast<double>(info.frames) * ratio + 2);
  }
  RateConverter converter(info.samplerate, sample_rate, *sound);
  const auto channels = static_cast<size_t>(info.channels);
  std::vector<float> interleaved(kReadBlockFrames * channels);
  std::vector<float> mono;
  do {
    mono.resize(static_cast<size_t>(sf_readf_float(file.get(), interleaved.data(), kReadBlockFrames)));
    for (size_t i = 0; i < mono.size(); ++i)
      mono[i] = mean_of_frame({&interleaved[i * channels + channel.value_or(0)], channel ? 1 : channels});
    converter.add(mono);
    const auto frames = static_cast<double>(sound->frames());
    check_length(frames);
    if (frames > capacity_frames) reserve_frames(1.5 * frames);
  } while (!mono.empty());
  if (sound->frames() == 0) throw Refusal(Fault::kFile, "it holds no samples");
  return sound;
}

std::optional<int> live_input_index(std::string_view name) {
  std::string bare = lower_case(name);
  if (bare.starts_with("builtin:")) bare.erase(0, bare.find(':') + 1);
  if (bare == "input") return 0;
  const std::vector<AssetFormat::Builtin>& numbered = source_format().unlisted_builtins;
  const auto found = std::ranges::find(numbered, bare, &AssetFormat::Builtin::name);
  return found != numbered.end() ? std::optional(static_cast<int>(found - numbered.begin())) : std::nullopt;
}

const AssetFormat& sound_format() {
  static const AssetFormat format{
      "sound",
      [](const std::filesystem::path& path, const std::string& /*entry*/, double sample_rate) -> AssetPtr {
        return load_sound(path, sample_rate, limits::kMaxSoundFrames);
      },
      builtin_sounds()};
  return format;
}

const AssetFormat& tap_source_format() {
  static const AssetFormat format = [] {
    AssetFormat sources = source_format();
    sources.of_instrument = [](const std::string& name) -> AssetPtr {
      auto tap = std::make_shared<Sound>(1);
      tap->kind = Sound::Kind::kTap;
      tap->name = name;
      return tap;
    };
    return sources;
  }();
  return format;
}

const AssetFormat& source_format() {
  static const AssetFormat format = [] {
    AssetFormat sounds = sound_format();
    for (int index = 0; index < limits::kMaxInputs; ++index) {
      const auto make = [index](double /*sample_rate*/) -> AssetPtr {
        auto input = std::make_shared<Sound>(1);
        input->kind = Sound::Kind::kLive;
        input->input_index = index;
        return input;
      };
      if (index == 0) sounds.builtins.push_back({"input", make});
      sounds.unlisted_builtins.push_back({fmt::format("input:{}", index + 1), make});
    }
    return sounds;
  }();
  return format;
}

}  // namespace weft
