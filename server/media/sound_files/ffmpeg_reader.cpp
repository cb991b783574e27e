#include <bit>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/warnings.h"
#include "media/converter_errors.h"
#include "media/file_bytes.h"
#include "media/sound_files/container.h"
#include "media/sound_files/sound_reader.h"

namespace weft {
namespace {

using platform::LimitedProcess;

/// The containers that hold their own sound. Left to itself, ffmpeg also follows playlists and scripts to
/// other files, to devices and to the network.
constexpr const char* kAllowedContainers =
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,loas,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,"
    "ogg,tak,"
    "truehd,tta,w64,wav,wv";

constexpr size_t kMaxErrorBytes = 1 << 20;

/// The sound comes as a Sun AU stream, whose short header gives the rate and the channels.
std::vector<std::string> ffmpeg_arguments() {
  // clang-format off
  return {"-nostdin", "-hide_banner", "-nostats", "-v", "level+info", "-threads", "1", "-filter_threads", "1",
          "-protocol_whitelist", "file", "-format_whitelist", kAllowedContainers, "-i", LimitedProcess::kInputPath,
          "-map", "0:a:0", "-map_metadata", "-1", "-af", "asetpts=N", "-c:a", "pcm_f32be", "-f", "au", "pipe:1"};
  // clang-format on
}

/// What ffmpeg has logged. Each line has its level in brackets.
struct FfmpegLog {
  explicit FfmpegLog(std::string_view text) {
    bool past_input = false;
    for (const std::string_view line : split_lines(text)) {
      const auto has = [&](const char* words) { return line.find(words) != std::string_view::npos; };
      if (has("[error] ") || has("[fatal] ")) errors.append(line).append("\n");
      if (line.starts_with("[info] Output #")) past_input = true;
      if (past_input || !line.starts_with("[info]   Stream #")) continue;
      sound_tracks += has(": Audio: ") ? 1 : 0;
      has_video = has_video || (has(": Video: ") && !has("(attached pic)"));
    }
  }

  std::string errors;
  int sound_tracks = 0;
  bool has_video = false;
};

class FfmpegReader : public SoundReader {
 public:
  FfmpegReader(const std::filesystem::path& program, const std::filesystem::path& path)
      : process_(program, ffmpeg_arguments(), path,
                 {limits::kFfmpegSeconds, limits::kFfmpegMemoryBytes, kMaxErrorBytes}) {
    // ffmpeg does not mention a file that is cut off between two packets.
    FileBytes bytes(path);
    if (const ContainerReport report = inspect_container(bytes); !report.patch)
      container_fault_ = report.fault;
    std::string header(24, '\0');
    if (process_.read(header) < header.size() || !header.starts_with(".snd"))
      throw failure(process_.finish());
    std::string annotation(std::clamp<uint64_t>(number_at(header, 4, 4), header.size(), 4096) - header.size(),
                           '\0');
    process_.read(annotation);
    sample_rate = static_cast<int>(number_at(header, 16, 4));
    channels = static_cast<int>(number_at(header, 20, 4));
  }

  size_t read(std::span<float> samples) override {
    const size_t frame_bytes = sizeof(float) * channels;
    bytes_.resize(samples.size() / channels * frame_bytes);
    const size_t frames = process_.read(bytes_) / frame_bytes;
    for (size_t i = 0; i < frames * channels; ++i)
      samples[i] =
          std::bit_cast<float>(static_cast<uint32_t>(number_at(bytes_, sizeof(float) * i, sizeof(float))));
    return frames;
  }

  void finish() override {
    const LimitedProcess::Outcome outcome = process_.finish();
    if (!outcome.succeeded) throw failure(outcome);
    const FfmpegLog log(outcome.errors);
    if (log.sound_tracks > 1) warn("only the first of its {} sound tracks is used", log.sound_tracks);
    if (log.has_video) warn("it is a video, and only its sound is used");
    if (!log.errors.empty()) {
      warn("ffmpeg passed over a damaged part of it ({})", first_complaint(log.errors));
    } else if (!container_fault_.empty()) {
      warn("{}", container_fault_);
    }
  }

 private:
  static Refusal failure(const LimitedProcess::Outcome& outcome) {
    // The system's own complaints, as about a library that cannot be loaded, have no level.
    std::string errors = FfmpegLog(outcome.errors).errors;
    if (errors.empty() && !outcome.errors.starts_with('[')) errors = outcome.errors;
    const auto says = [&](const char* words) { return errors.find(words) != std::string::npos; };
    if (outcome.timed_out)
      return {Fault::kLimit, "ffmpeg did not decode it within the limit of {} s", limits::kFfmpegSeconds};
    if (says("allocate memory"))
      return {Fault::kLimit, "ffmpeg cannot decode it within the limit of {} MiB",
              limits::kFfmpegMemoryBytes >> 20};
    if (says("matches no streams")) return {Fault::kFile, "it has no sound track"};
    if (says("moov atom not found"))
      return {Fault::kFile, "its index is missing, because it is cut off or the recording was never closed"};
    if (says("not on whitelist") || says("m3u8"))
      return {Fault::kFile,
              "it is not a readable sound file: it is a playlist, or of a kind that Weft does not take"};
    return {Fault::kFile, "it is not a readable sound file (ffmpeg: {})", first_complaint(errors)};
  }

  LimitedProcess process_;
  std::string container_fault_;
  std::string bytes_;
};

}  // namespace

bool ffmpeg_is_installed() { return platform::find_program("ffmpeg").has_value(); }

std::unique_ptr<SoundReader> open_with_ffmpeg(const std::filesystem::path& path) {
  return std::make_unique<FfmpegReader>(platform::find_program("ffmpeg").value_or("ffmpeg"), path);
}

}  // namespace weft
