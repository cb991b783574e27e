#include "media/sound_files/sound_file.h"

#include <algorithm>
#include <cmath>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/warnings.h"
#include "media/file_bytes.h"
#include "media/file_kind.h"
#include "media/sound_files/mono_decoder.h"

namespace weft {
namespace {

/// How far the mean of the channels may lie below the loudest one before the user is told, and before that
/// channel is played in its place.
constexpr double kNoticeableLossDb = 3;
constexpr double kRuinousLossDb = 12;

constexpr const char* kHowToInstallFfmpeg = "install the package ffmpeg";

/// One decoder's result. Its warnings count only if it is the one that is used.
struct Attempt {
  std::optional<MonoSounds> result;
  std::optional<Refusal> failure;
  std::vector<Warning> warnings;
  bool stopped_early = false;

  [[nodiscard]] size_t frames() const { return result ? result->sounds[0]->frames() : 0; }

  MonoSounds use() && {
    if (!result) throw Refusal(failure.value());
    for (Warning& warning : warnings) warn(std::move(warning));
    return std::move(*result);
  }
};

/// Throws what another decoder would refuse too: a limit, or a channel that is not there.
Attempt attempt(std::unique_ptr<SoundReader> (*open)(const std::filesystem::path&),
                const std::filesystem::path& path, const MonoRequest& request) {
  Attempt outcome;
  WarningCollector collector;
  try {
    const std::unique_ptr<SoundReader> reader = open(path);
    outcome.result = decode_to_mono(*reader, request);
    outcome.stopped_early = reader->stopped_early();
  } catch (const Refusal& refusal) {
    if (refusal.fault() != Fault::kFile) throw;
    outcome.failure = refusal;
  }
  outcome.warnings = collector.take();
  return outcome;
}

FileKind check_is_sound(const std::filesystem::path& path) {
  FileBytes bytes(path);
  if (bytes.size() == 0) throw Refusal(Fault::kFile, "it is empty, so it is not a readable sound file");
  const FileKind kind = kind_of_file(bytes.at(0, kFileKindBytes));
  if (kind.is_other || kind.picture != PictureFormat::kNone)
    throw Refusal(Fault::kFile, "it is {}, not a sound", kind.name);
  return kind;
}

MonoSounds decode_sound_file(const std::filesystem::path& path, const MonoRequest& request) {
  const FileKind kind = check_is_sound(path);
  Attempt first = attempt(open_with_sndfile, path, request);
  if (first.result && !first.stopped_early) return std::move(first).use();

  const double seconds = static_cast<double>(first.frames()) / request.sample_rate;
  if (!ffmpeg_is_installed()) {
    if (first.result) {
      first.warnings.push_back({fmt::format("only its first {:.2f} s can be read without ffmpeg; {}", seconds,
                                            kHowToInstallFfmpeg),
                                "needs ffmpeg"});
      return std::move(first).use();
    }
    if (kind.name != nullptr)
      throw Refusal(Fault::kFile, "it is {}, which Weft reads through ffmpeg; {}", kind.name,
                    kHowToInstallFfmpeg);
    throw Refusal(Fault::kFile, "it is not a readable sound file ({}); for more formats, {}",
                  first.failure.value().what(), kHowToInstallFfmpeg);
  }

  Attempt second = attempt(open_with_ffmpeg, path, request);
  if (!first.result || second.frames() > first.frames()) return std::move(second).use();
  if (first.warnings.empty()) warn("only its first {:.2f} s can be read", seconds);
  return std::move(first).use();
}

double decibels_between(double power, double lesser_power) { return 10 * std::log10(power / lesser_power); }

std::shared_ptr<Sound> load_stereo(const AssetRequest& request, int64_t max_frames) {
  const MonoSounds decoded = decode_sound_file(request.path, {request.sample_rate, max_frames, {0, 1}, true});
  const std::vector<double>& powers = decoded.channel_powers;
  if (powers.size() == 1) warn("it has one channel, so it is played in mono");
  if (powers.size() > 2) warn("only the first 2 of its {} channels are played", powers.size());
  if (powers.size() > 1) decoded.sounds[0]->right = decoded.sounds[1];
  if (powers[0] == 0 && (powers.size() == 1 || powers[1] == 0)) warn("what is played of it is silent");
  return decoded.sounds[0];
}

std::shared_ptr<Sound> load_mono(const AssetRequest& request, int64_t max_frames) {
  MonoRequest mono{request.sample_rate, max_frames, {std::nullopt}};
  if (!request.entry.empty()) {
    const double number = parse_number(request.entry).value_or(0);
    if (number < 1) throw Refusal(Fault::kValue, "its channels count from 1");
    mono.channels = {static_cast<int>(std::min(number, 1e6)) - 1};
  }
  MonoSounds decoded = decode_sound_file(request.path, mono);
  const auto loudest = std::ranges::max_element(decoded.channel_powers);
  const auto channel = static_cast<int>(loudest - decoded.channel_powers.begin());
  if (*loudest == 0) {
    warn("it is silent");
  } else if (const std::optional<int> chosen = mono.channels[0]) {
    if (decoded.channel_powers[*chosen] == 0)
      warn("that channel is silent; the loudest is '{}:{}'", request.name, channel + 1);
  } else if (const double loss_db = decibels_between(*loudest, decoded.power_of_mean);
             loss_db > kRuinousLossDb) {
    warn("its channels cancel, or most are empty: their average is {}, so '{}:{}' is played",
         std::isinf(loss_db) ? "silent" : fmt::format("{:.0f} dB below the loudest", loss_db), request.name,
         channel + 1);
    decoded.sounds.clear();
    mono.channels = {channel};
    const WarningCollector already_said;
    return decode_sound_file(request.path, mono).sounds[0];
  } else if (loss_db >= kNoticeableLossDb) {
    warn(
        "the average of its channels is played, which is {:.0f} dB below the loudest; '{}:{}' plays that one "
        "alone",
        loss_db, request.name, channel + 1);
  }
  return decoded.sounds[0];
}

}  // namespace

std::shared_ptr<const Sound> load_sound(const AssetRequest& request, int64_t max_frames) {
  std::shared_ptr<Sound> sound =
      request.entry == kStereoEntry ? load_stereo(request, max_frames) : load_mono(request, max_frames);
  sound->measure_outline();
  return sound;
}

std::vector<std::shared_ptr<const Sound>> load_channels(const std::filesystem::path& path, double sample_rate,
                                                        int count) {
  MonoRequest request{sample_rate, limits::kMaxSoundFrames};
  for (int channel = 0; channel < count; ++channel) request.channels.emplace_back(channel);
  const MonoSounds decoded = decode_sound_file(path, request);
  if (std::ssize(decoded.channel_powers) > count)
    warn("only the first {} of its {} channels are used; see --inputs", count, decoded.channel_powers.size());
  return {decoded.sounds.begin(), decoded.sounds.end()};
}

}  // namespace weft
