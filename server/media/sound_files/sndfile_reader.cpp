#include <sndfile.h>

#include <algorithm>
#include <cstring>

#include "base/refusal.h"
#include "base/warnings.h"
#include "media/sound_files/container.h"
#include "media/sound_files/sound_reader.h"
#include "media/sound_files/vorbis_order.h"

namespace weft {
namespace {

/// A file as libsndfile is to see it: with a mended header.
class PatchedFile {
 public:
  PatchedFile(FileBytes& file, HeaderPatch patch) : file_(file), patch_(std::move(patch)) {}

  SNDFILE* open(SF_INFO& info) {
    SF_VIRTUAL_IO calls{
        [](void* file) { return static_cast<sf_count_t>(self(file).file_.size()); },
        [](sf_count_t offset, int from, void* file) { return self(file).seek(offset, from); },
        [](void* to, sf_count_t count, void* file) { return self(file).read(static_cast<char*>(to), count); },
        nullptr, [](void* file) { return self(file).position_; }};
    return sf_open_virtual(&calls, SFM_READ, &info, this);
  }

  /// An exception cannot pass through libsndfile, so it waits here.
  std::optional<Refusal> failure;

 private:
  static PatchedFile& self(void* file) { return *static_cast<PatchedFile*>(file); }

  sf_count_t seek(sf_count_t offset, int from) {
    const auto size = static_cast<sf_count_t>(file_.size());
    const sf_count_t origin = from == SEEK_SET ? 0 : (from == SEEK_CUR ? position_ : size);
    return position_ = origin + std::clamp(offset, -origin, size - origin);
  }

  sf_count_t read(char* to, sf_count_t count) try {
    const sf_count_t start = position_;
    for (std::string_view part; !(part = file_.at(position_, start + count - position_)).empty();
         position_ += std::ssize(part))
      std::ranges::copy(part, to + (position_ - start));
    for (size_t i = 0; i < patch_.bytes.size(); ++i) {
      const auto offset = static_cast<sf_count_t>(patch_.offset + i);
      if (offset >= start && offset < position_) to[offset - start] = patch_.bytes[i];
    }
    return position_ - start;
  } catch (const Refusal& refusal) {
    failure = refusal;
    return 0;
  }

  FileBytes& file_;
  HeaderPatch patch_;
  sf_count_t position_ = 0;
};

class SndfileReader : public SoundReader {
 public:
  explicit SndfileReader(const std::filesystem::path& path)
      : bytes_(path), report_(inspect_container(bytes_)) {
    SF_INFO info{};
    // Opened by its name where it can be, because that is how libsndfile knows the formats with no header.
    file_.reset(report_.patch ? patched_.emplace(bytes_, *report_.patch).open(info)
                              : sf_open(path.c_str(), SFM_READ, &info));
    if (!file_) throw Refusal(Fault::kFile, "{}", sf_strerror(nullptr));
    sample_rate = info.samplerate;
    channels = info.channels;
    if (info.frames != SF_COUNT_MAX) expected_frames = info.frames;  // an unclosed FLAC has no length

    const int encoding = info.format & SF_FORMAT_SUBMASK;
    if (encoding == SF_FORMAT_VORBIS || encoding == SF_FORMAT_OPUS)
      channel_places = vorbis_channel_places(channels);
    if (encoding >= SF_FORMAT_MPEG_LAYER_I && encoding <= SF_FORMAT_MPEG_LAYER_III) {
      mpeg_ = measure_mpeg(bytes_);
      if (!mpeg_.declared) expected_frames = mpeg_.frames > 0 ? std::optional(mpeg_.frames) : std::nullopt;
    }
    if ((info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_RAW)
      warn("it has no header, so its encoding and its rate of {} Hz are guessed from its name", sample_rate);
  }

  size_t read(std::span<float> samples) override {
    const sf_count_t frames = sf_readf_float(file_.get(), samples.data(), std::ssize(samples) / channels);
    if (patched_ && patched_->failure) throw Refusal(*patched_->failure);
    met_error_ = met_error_ || sf_error(file_.get()) != SF_ERR_NO_ERROR;
    frames_read_ += frames;
    return static_cast<size_t>(frames);
  }

  void finish() override {
    if (!report_.fault.empty()) return warn("{}", report_.fault);
    const bool length_is_promised = expected_frames && (mpeg_.frames == 0 || mpeg_.declared);
    if (length_is_promised && falls_short()) {
      warn("it is damaged or cut off: {:.2f} s of the {:.2f} s that its header promises can be read",
           static_cast<double>(frames_read_) / sample_rate,
           static_cast<double>(*expected_frames) / sample_rate);
    } else if (met_error_ && !expected_frames) {
      warn("it is damaged or cut off after {:.2f} s", static_cast<double>(frames_read_) / sample_rate);
    }
  }

  [[nodiscard]] bool stopped_early() const override {
    if (mpeg_.frames == 0) return report_.chained || (expected_frames ? falls_short() : met_error_);
    // A declared length leaves out the frame that declares it, and the encoder's delay and padding.
    return mpeg_.frames - frames_read_ > (mpeg_.declared ? kMaxMpegPaddingFrames : mpeg_.frames_per_packet);
  }

 private:
  static constexpr int kMaxMpegPaddingFrames = 4 * 1152;

  [[nodiscard]] bool falls_short() const { return frames_read_ + mpeg_.frames_per_packet < *expected_frames; }

  FileBytes bytes_;
  ContainerReport report_;
  MpegLength mpeg_;
  std::optional<PatchedFile> patched_;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_{nullptr, sf_close};
  int64_t frames_read_ = 0;
  bool met_error_ = false;
};

}  // namespace

std::unique_ptr<SoundReader> open_with_sndfile(const std::filesystem::path& path) {
  return std::make_unique<SndfileReader>(path);
}

}  // namespace weft
